import type { PanelLocale } from './panel-locale'

/** English. */
export const en: PanelLocale = {
  panelTitle: 'Uploads',
  panelUploading: 'Uploading {position} of {total}',
  panelUploaded: '{count} uploaded',
  panelOffline: 'You are offline',
  panelOutage: 'Waiting for the server',
  panelNeedsFolder: 'Pick the folder again to go on',

  panelCollapse: 'Collapse uploads',
  panelExpand: 'Expand uploads',
  panelClose: 'Close uploads',
  panelStart: 'Start {name}',
  panelStartAll: 'Start all',
  panelRemove: 'Remove {name} from this list',
  panelClearFinished: 'Clear finished',

  panelCloseTitle: 'Cancel the uploads?',
  panelCloseMessage: 'Some files are not uploaded yet. Closing cancels them. Uploaded files stay.',
  panelCloseConfirm: 'Cancel uploads',
  panelCloseBack: 'Go back',
}
