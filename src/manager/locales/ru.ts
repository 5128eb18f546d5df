import type { PanelLocale } from './panel-locale'

/** Russian. */
export const ru: PanelLocale = {
  panelTitle: 'Загрузки',
  panelUploading: 'Загрузка: {position} из {total}',
  panelUploaded: 'Загружено: {count}',
  panelOffline: 'Нет сети',
  panelOutage: 'Ожидание сервера',
  panelNeedsFolder: 'Чтобы продолжить, выберите папку снова',

  panelCollapse: 'Свернуть загрузки',
  panelExpand: 'Развернуть загрузки',
  panelClose: 'Закрыть загрузки',
  panelStart: 'Загрузить {name}',
  panelStartAll: 'Загрузить все',
  panelRemove: 'Убрать {name} из списка',
  panelClearFinished: 'Скрыть завершённые',

  panelCloseTitle: 'Отменить загрузки?',
  panelCloseMessage:
    'Некоторые файлы ещё не загружены. При закрытии их загрузка будет отменена. Загруженные файлы останутся.',
  panelCloseConfirm: 'Отменить загрузки',
  panelCloseBack: 'Назад',
}
