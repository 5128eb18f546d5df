/** The texts of the panel. They are apart from the field's, so that an app without the panel gets none. */
export interface PanelLocale {
  /** Names the panel, for screen readers and while it has no file. */
  panelTitle: string
  /** The heading while files are sent. `{position}` is that of the first unfinished file among `{total}`. */
  panelUploading: string
  /** The heading once all `{count}` files are stored. */
  panelUploaded: string
  /** The heading while the device has no connection. */
  panelOffline: string
  /** The heading while the server is down. */
  panelOutage: string
  /** The status of a folder that was restored without its files. */
  panelNeedsFolder: string

  panelCollapse: string
  panelExpand: string
  panelClose: string
  /** Starts a file or folder that waits because `autoUpload` is off. */
  panelStart: string
  panelStartAll: string
  /** Takes a row off the list. A stored file stays on the server. */
  panelRemove: string
  panelClearFinished: string

  /** The question before the panel closes with unfinished files; the next three likewise. */
  panelCloseTitle: string
  panelCloseMessage: string
  panelCloseConfirm: string
  panelCloseBack: string
}
