import type { PanelLocale } from './panel-locale'

/** French. */
export const fr: PanelLocale = {
  panelTitle: 'Envois',
  panelUploading: 'Envoi de {position} sur {total}',
  panelUploaded: 'Envoyés\u00a0: {count}',
  panelOffline: 'Vous êtes hors ligne',
  panelOutage: 'En attente du serveur',
  panelNeedsFolder: 'Choisissez à nouveau le dossier pour continuer',

  panelCollapse: 'Réduire les envois',
  panelExpand: 'Afficher les envois',
  panelClose: 'Fermer les envois',
  panelStart: 'Envoyer {name}',
  panelStartAll: 'Tout envoyer',
  panelRemove: 'Retirer {name} de cette liste',
  panelClearFinished: 'Masquer les terminés',

  panelCloseTitle: 'Annuler les envois\u00a0?',
  panelCloseMessage:
    'Certains fichiers ne sont pas encore envoyés. La fermeture annule leur envoi. Les fichiers envoyés sont conservés.',
  panelCloseConfirm: 'Annuler les envois',
  panelCloseBack: 'Retour',
}
