import type { Component } from 'vue'
import AfterReload from '../examples/AfterReload.vue'
import AssignmentForm from '../examples/AssignmentForm.vue'
import BasicForm from '../examples/BasicForm.vue'
import CustomBackEnd from '../examples/CustomBackEnd.vue'
import DuplicateFiles from '../examples/DuplicateFiles.vue'
import HeadlessUpload from '../examples/HeadlessUpload.vue'
import LongQueue from '../examples/LongQueue.vue'
import ManyFiles from '../examples/ManyFiles.vue'
import PictureCards from '../examples/PictureCards.vue'
import PrivateFiles from '../examples/PrivateFiles.vue'

export interface Example {
  title: string
  about: string
  component: Component
  /** Paths inside the playground. */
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
