import type { PanelLocale } from './panel-locale'

/** German. */
export const de: PanelLocale = {
  panelTitle: 'Uploads',
  panelUploading: '{position} von {total} wird hochgeladen',
  panelUploaded: '{count} hochgeladen',
  panelOffline: 'Sie sind offline',
  panelOutage: 'Warten auf den Server',
  panelNeedsFolder: 'Wählen Sie den Ordner erneut aus, um fortzufahren',

  panelCollapse: 'Uploads einklappen',
  panelExpand: 'Uploads ausklappen',
  panelClose: 'Uploads schließen',
  panelStart: '{name} starten',
  panelStartAll: 'Alle starten',
  panelRemove: '{name} aus dieser Liste entfernen',
  panelClearFinished: 'Fertige ausblenden',

  panelCloseTitle: 'Uploads abbrechen?',
  panelCloseMessage:
    'Einige Dateien sind noch nicht hochgeladen. Beim Schließen werden sie abgebrochen. Hochgeladene Dateien bleiben erhalten.',
  panelCloseConfirm: 'Uploads abbrechen',
  panelCloseBack: 'Zurück',
}
