import type { Component } from 'vue'
import AfterReload from '../examples/AfterReload.vue'
import AssignmentForm from '../examples/AssignmentForm.vue'
import BasicForm from '../examples/BasicForm.vue'
import CardShapes from '../examples/CardShapes.vue'
import CroppedPhotos from '../examples/CroppedPhotos.vue'
import CustomBackEnd from '../examples/CustomBackEnd.vue'
import DuplicateFiles from '../examples/DuplicateFiles.vue'
import FileKinds from '../examples/FileKinds.vue'
import HeadlessUpload from '../examples/HeadlessUpload.vue'
import LongQueue from '../examples/LongQueue.vue'
import ManyFiles from '../examples/ManyFiles.vue'
import PictureCards from '../examples/PictureCards.vue'
import PostEditor from '../examples/PostEditor.vue'
import PrivateFiles from '../examples/PrivateFiles.vue'
import ProductList from '../examples/ProductList.vue'
import RowSlots from '../examples/RowSlots.vue'
import UploadToolbar from '../examples/UploadToolbar.vue'
import UserImport from '../examples/UserImport.vue'

export interface Example {
  title: string
  about: string
  component: Component
  /** Paths from the playground's folder. */
  sources: string[]
}

export const examples: Example[] = [
  {
    title: 'In a form',
    about:
      'Rules and reset work as for any field. Slow the server to try pause, Save too early, or reload halfway and pick the file again.',
    component: BasicForm,
    sources: ['examples/BasicForm.vue', 'server/index.ts'],
  },
  {
    title: 'Cards and an avatar',
    about:
      'Click a picture to step through them all. Drag a card to reorder, or use the arrow keys on its handle.',
    component: PictureCards,
    sources: ['examples/PictureCards.vue'],
  },
  {
    title: 'Card sizes and shapes',
    about: 'CSS variables set the size, the corners, and how the picture fits.',
    component: CardShapes,
    sources: ['examples/CardShapes.vue'],
  },
  {
    title: 'Kinds of files',
    about:
      'Each kind has its icon. Click the video or the tone to play it. A read-only field only shows its files.',
    component: FileKinds,
    sources: ['examples/FileKinds.vue'],
  },
  {
    title: 'Many files and folders',
    about: 'Pick, drop or paste. Three files go at a time.',
    component: ManyFiles,
    sources: ['examples/ManyFiles.vue'],
  },
  {
    title: 'A long queue',
    about:
      'Pause, resume and retry them all. Switch on the outage halfway: the queue waits, and goes on by itself.',
    component: LongQueue,
    sources: ['examples/LongQueue.vue'],
  },
  {
    title: 'After a reload',
    about:
      'Slow the server, add files, and reload the page. Small files go on by themselves, and large ones with a click.',
    component: AfterReload,
    sources: ['examples/AfterReload.vue'],
  },
  {
    title: 'A toolbar',
    about: 'Bare buttons with no list. The Folder button calls open() on the first field.',
    component: UploadToolbar,
    sources: ['examples/UploadToolbar.vue'],
  },
  {
    title: 'Slots in a row',
    about: 'Add files: each row gets a number, a button and a note, and keeps its own progress and actions.',
    component: RowSlots,
    sources: ['examples/RowSlots.vue'],
  },
  {
    title: 'Cropping and dimensions',
    about: 'Pick several photos, and crop one after another. Cancel uploads none of them.',
    component: CroppedPhotos,
    sources: [
      'examples/CroppedPhotos.vue',
      '../docs/recipes/CropPhotos.vue',
      '../docs/recipes/check-dimensions.ts',
    ],
  },
  {
    title: 'An import dialog',
    about:
      'Nothing is sent until you click Import. The server takes a CSV file whose first column is "name".',
    component: UserImport,
    sources: ['examples/UserImport.vue', '../docs/recipes/ImportDialog.vue', 'server/import-users.ts'],
  },
  {
    title: 'Pictures in an editor',
    about: 'Use the button, or paste or drop a picture on the text. Its link goes in at the caret.',
    component: PostEditor,
    sources: ['examples/PostEditor.vue', '../docs/recipes/MarkdownEditor.vue'],
  },
  {
    title: 'In a table',
    about: 'Slow the server, add photos, and then sort or delete rows. Each photo stays with its product.',
    component: ProductList,
    sources: ['examples/ProductList.vue', '../docs/recipes/ProductTable.vue'],
  },
  {
    title: 'Private files',
    about: 'Thumbnails, previews and downloads go through links that expire after 30 seconds.',
    component: PrivateFiles,
    sources: ['examples/PrivateFiles.vue', 'server/private-files.ts'],
  },
  {
    title: 'Duplicate files',
    about: 'A duplicate is found by its content, whatever its name. Uploading it anyway sends no bytes.',
    component: DuplicateFiles,
    sources: ['examples/DuplicateFiles.vue'],
  },
  {
    title: 'Duplicate submissions',
    about: 'Submit the same answer and file twice: the form asks before it spends another attempt.',
    component: AssignmentForm,
    sources: ['examples/AssignmentForm.vue', 'server/assignment.ts'],
  },
  {
    title: 'Your own back end',
    about: 'A transport describes the requests. Retry, pause, resume and hashing come with it.',
    component: CustomBackEnd,
    sources: ['examples/CustomBackEnd.vue', 'server/custom-back-end.ts'],
  },
  {
    title: 'Headless',
    about: 'useChunkedUpload is the same engine under your own markup.',
    component: HeadlessUpload,
    sources: ['examples/HeadlessUpload.vue'],
  },
]
