import type { PanelLocale } from './panel-locale'

/** Spanish. */
export const es: PanelLocale = {
  panelTitle: 'Subidas',
  panelUploading: 'Subiendo {position} de {total}',
  panelUploaded: 'Subidos: {count}',
  panelOffline: 'Sin conexión',
  panelOutage: 'Esperando al servidor',
  panelNeedsFolder: 'Vuelva a elegir la carpeta para continuar',

  panelCollapse: 'Contraer subidas',
  panelExpand: 'Expandir subidas',
  panelClose: 'Cerrar subidas',
  panelStart: 'Subir {name}',
  panelStartAll: 'Subir todo',
  panelRemove: 'Quitar {name} de esta lista',
  panelClearFinished: 'Ocultar completados',

  panelCloseTitle: '¿Cancelar las subidas?',
  panelCloseMessage:
    'Algunos archivos aún no se han subido. Al cerrar, se cancelan. Los archivos subidos se conservan.',
  panelCloseConfirm: 'Cancelar subidas',
  panelCloseBack: 'Volver',
}
