import type { PanelLocale } from './panel-locale'

/** Simplified Chinese. */
export const zhCn: PanelLocale = {
  panelTitle: '上传列表',
  panelUploading: '正在上传 {position}/{total}',
  panelUploaded: '已上传 {count} 个文件',
  panelOffline: '网络已断开',
  panelOutage: '正在等待服务器',
  panelNeedsFolder: '请重新选择该文件夹以继续',

  panelCollapse: '收起上传列表',
  panelExpand: '展开上传列表',
  panelClose: '关闭上传列表',
  panelStart: '开始上传 {name}',
  panelStartAll: '全部开始',
  panelRemove: '从列表中移除 {name}',
  panelClearFinished: '清除已完成记录',

  panelCloseTitle: '取消上传？',
  panelCloseMessage: '还有文件未上传完成，关闭后将取消上传。已上传的文件不受影响。',
  panelCloseConfirm: '取消上传',
  panelCloseBack: '返回',
}
