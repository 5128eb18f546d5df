import type { PanelLocale } from './panel-locale'

/** Japanese. */
export const ja: PanelLocale = {
  panelTitle: 'アップロード一覧',
  panelUploading: '{total} 件中 {position} 件目をアップロード中',
  panelUploaded: '{count} 件アップロード済み',
  panelOffline: 'オフラインです',
  panelOutage: 'サーバーの応答を待っています',
  panelNeedsFolder: '続けるには同じフォルダーを選び直してください',

  panelCollapse: '一覧を折りたたむ',
  panelExpand: '一覧を展開',
  panelClose: '一覧を閉じる',
  panelStart: '{name} のアップロードを開始',
  panelStartAll: 'すべて開始',
  panelRemove: '{name} を一覧から外す',
  panelClearFinished: '完了した履歴をクリア',

  panelCloseTitle: 'アップロードを中止しますか？',
  panelCloseMessage:
    '未完了のファイルがあります。閉じると中止されます。アップロード済みのファイルは残ります。',
  panelCloseConfirm: 'アップロードを中止',
  panelCloseBack: '戻る',
}
