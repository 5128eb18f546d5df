import type { Component } from 'vue'
import AssignmentForm from '../examples/AssignmentForm.vue'
import BasicForm from '../examples/BasicForm.vue'
import CustomBackEnd from '../examples/CustomBackEnd.vue'
import DuplicateFiles from '../examples/DuplicateFiles.vue'
import HeadlessUpload from '../examples/HeadlessUpload.vue'
import ManyFiles from '../examples/ManyFiles.vue'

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
      'Rules and reset work as for any field. Slow the server to try pause, or reload halfway and pick the file again.',
    component: BasicForm,
    sources: ['examples/BasicForm.vue', 'server/index.ts'],
  },
  {
    title: 'Many files and pictures',
    about: 'Pick, drop or paste. Three files go at a time.',
    component: ManyFiles,
    sources: ['examples/ManyFiles.vue'],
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
