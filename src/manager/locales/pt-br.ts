import type { PanelLocale } from './panel-locale'

/** Brazilian Portuguese. */
export const ptBr: PanelLocale = {
  panelTitle: 'Envios',
  panelUploading: 'Enviando {position} de {total}',
  panelUploaded: 'Enviados: {count}',
  panelOffline: 'Sem conexão',
  panelOutage: 'Aguardando o servidor',
  panelNeedsFolder: 'Escolha a pasta novamente para continuar',

  panelCollapse: 'Recolher envios',
  panelExpand: 'Expandir envios',
  panelClose: 'Fechar envios',
  panelStart: 'Enviar {name}',
  panelStartAll: 'Enviar tudo',
  panelRemove: 'Remover {name} desta lista',
  panelClearFinished: 'Ocultar concluídos',

  panelCloseTitle: 'Cancelar os envios?',
  panelCloseMessage:
    'Alguns arquivos ainda não foram enviados. Ao fechar, eles são cancelados. Os arquivos enviados são mantidos.',
  panelCloseConfirm: 'Cancelar envios',
  panelCloseBack: 'Voltar',
}
