import { optionalModule } from '../composables/optional-module'

/** SortableJS. Without it, the rows can still be moved by keyboard. */
export const draggingCode = /* @__PURE__ */ optionalModule(() => import('./sorting/dragging'))

/** The viewer, and the frames of videos. Without them, pictures still have their thumbnails. */
export const mediaCode = /* @__PURE__ */ optionalModule(() => import('./content/media'))

/** The panel of a small or round card. Without it, such a card shows its buttons when it is pointed at. */
export const compactCardCode = /* @__PURE__ */ optionalModule(() => import('./cards/CompactCard.vue'))
