import type { App, ComponentOptionsMixin, DefineComponent } from 'vue'
import { APP_DEFAULTS } from '../composables/app-defaults'
import type { Binding, DefaultFormat, DefaultModel, ModelFor, ValueFormat } from '../composables/model/typing'
import type { UploadListeners, UploadModel } from '../composables/options'
import type { UseChunkedUploadReturn } from '../composables/exposed'
import type { UploadTask } from '../core/types'
import Component from './ChunkedUpload.vue'
import type { ChunkedUploadProps as AllProps } from './props'
import type { ChunkedUploadSlots } from './slots'

// The types are written out because those that vue-tsc makes of a component fit only the Vue that built them.

/** The props of `ChunkedUpload`. `Model` is the type of `v-model`, such as `string` with `value-format="url"`. */
export interface ChunkedUploadProps<Model = UploadModel> extends Omit<AllProps, 'modelValue'> {
  /** The finished uploads, in the order in which they were picked. */
  modelValue?: Model | null
}

interface Listeners extends Required<Omit<UploadListeners, 'onUpdate:modelValue'>> {
  /** The user has clicked a file. `event.preventDefault()` keeps the built-in viewer shut. */
  onPreview(task: UploadTask, event: MouseEvent): void
}

type Events<Model> = { 'update:modelValue': (value: Model) => void } & {
  [Name in keyof Listeners as Name extends `on${infer Event}` ? Uncapitalize<Event> : never]: Listeners[Name]
}

type None = Record<never, never>

type Definition<Model> = DefineComponent<
  ChunkedUploadProps<Model>,
  UseChunkedUploadReturn,
  None,
  None,
  None,
  ComponentOptionsMixin,
  ComponentOptionsMixin,
  Events<Model>
>

type Instance<Model> = InstanceType<Definition<Model>> & { $slots: ChunkedUploadSlots }

type WithoutConstructor<Type> = { [Name in keyof Type]: Type[Name] }

interface Constructor {
  /** A template takes this one. */
  new <Format extends ValueFormat = DefaultFormat, Bound extends Binding = undefined>(props: {
    valueFormat?: Format
    modelValue?: Bound
    [other: string]: unknown
  }): Instance<ModelFor<Format, Bound>>
  /** `InstanceType` takes the last one. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in Vue's own components
  new (...args: any[]): Instance<DefaultModel>
  /** Registers the component. The defaults apply to `useChunkedUpload` too, and give way to a prop. */
  install(app: App, defaults?: Omit<AllProps, 'modelValue'>): void
}

const install: Constructor['install'] = (app, defaults = {}) => {
  const isObject = typeof defaults === 'object' && defaults !== null && !Array.isArray(defaults)
  if (!isObject) throw new TypeError('The defaults for ChunkedUpload must be an object of props')
  app.component('ChunkedUpload', Component)
  app.provide(APP_DEFAULTS, defaults)
}

/** A form field that uploads files in chunks. It is also a plugin for `app.use`. */
export const ChunkedUpload = /* @__PURE__ */ Object.assign(Component, {
  install,
}) as unknown as WithoutConstructor<Definition<DefaultModel>> & Constructor

declare module 'vue' {
  interface GlobalComponents {
    ChunkedUpload: typeof ChunkedUpload
  }
}
