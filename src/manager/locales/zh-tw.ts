import type { PanelLocale } from './panel-locale'

/** Traditional Chinese. */
export const zhTw: PanelLocale = {
  panelTitle: '上傳清單',
  panelUploading: '正在上傳 {position}/{total}',
  panelUploaded: '已上傳 {count} 個檔案',
  panelOffline: '網路已中斷',
  panelOutage: '正在等待伺服器',
  panelNeedsFolder: '請重新選擇該資料夾以繼續',

  panelCollapse: '收合上傳清單',
  panelExpand: '展開上傳清單',
  panelClose: '關閉上傳清單',
  panelStart: '開始上傳 {name}',
  panelStartAll: '全部開始',
  panelRemove: '從清單中移除 {name}',
  panelClearFinished: '清除已完成紀錄',

  panelCloseTitle: '取消上傳？',
  panelCloseMessage: '還有檔案尚未上傳完成，關閉後將取消上傳。已上傳的檔案不受影響。',
  panelCloseConfirm: '取消上傳',
  panelCloseBack: '返回',
}
