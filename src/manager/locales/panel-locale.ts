/** The texts of the panel. They are apart from the field's, so that an app without the panel gets none. */
export interface PanelLocale {
  panelTitle: string
}
