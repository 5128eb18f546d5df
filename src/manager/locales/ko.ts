import type { PanelLocale } from './panel-locale'

/** Korean. */
export const ko: PanelLocale = {
  panelTitle: '업로드 목록',
  panelUploading: '{total}개 중 {position}번째 업로드 중',
  panelUploaded: '{count}개 업로드됨',
  panelOffline: '오프라인 상태입니다',
  panelOutage: '서버를 기다리는 중',
  panelNeedsFolder: '계속하려면 폴더를 다시 선택하세요',

  panelCollapse: '업로드 목록 접기',
  panelExpand: '업로드 목록 펼치기',
  panelClose: '업로드 목록 닫기',
  panelStart: '{name} 업로드 시작',
  panelStartAll: '모두 시작',
  panelRemove: '목록에서 {name} 제외',
  panelClearFinished: '완료 기록 지우기',

  panelCloseTitle: '업로드를 취소할까요?',
  panelCloseMessage: '아직 업로드되지 않은 파일이 있습니다. 닫으면 취소됩니다. 업로드된 파일은 유지됩니다.',
  panelCloseConfirm: '업로드 취소',
  panelCloseBack: '돌아가기',
}
