// @vitest-environment happy-dom
import { mount } from '@vue/test-utils'
import { ChunkedUpload, useChunkedUpload } from 'element-plus-chunked-upload'
import { expect, test, vi } from 'vitest'
import { h, ref } from 'vue'

const action = '/api/upload'

test.for([
  [{}, /"action".*"transport"/],
  [{ action, transport: { sendChunk() {} } }, /not both/],
  [{ transport: {} }, /"transport"/],
  [{ action, maxSize: 'two gigs' }, /"max-size".*"two gigs"/],
  [{ action, minSize: '2MB', maxSize: '1MB' }, /"min-size"/],
  [{ action, chunkSize: 0 }, /"chunk-size"/],
  [{ action, concurrency: 0 }, /"concurrency"/],
  [{ action, parallelFiles: 'many' }, /"parallel-files"/],
  [{ action, retries: -1 }, /"retries"/],
  [{ action, limit: 1.5 }, /"limit"/],
  [{ action, hashAlgorithm: 'sha1' }, /"hash-algorithm"/],
  [{ action, duplicate: 'ask' }, /"duplicate"/],
])('a wrong prop is named: %o', ([props, message]) => {
  expect(() => useChunkedUpload(props)).toThrow(message)
  expect(() => mount(ChunkedUpload, { props, global: { config: { warnHandler() {} } } })).toThrow(message)
})

test('the drop zone states the limits, given as text or not', () => {
  const props = {
    action,
    multiple: true,
    accept: 'application/pdf, image/*',
    minSize: 1024,
    maxSize: '1.5 g',
    limit: '3',
  }
  expect(mount(ChunkedUpload, { props }).text()).toContain(
    '.pdf or image · at least 1 KB · up to 1.5 GB · 3 files at most',
  )
})

test('the slots replace the trigger, the tip and a row', () => {
  const wrapper = mount(ChunkedUpload, {
    props: { action, multiple: true, modelValue: [{ name: 'a.pdf' }] },
    slots: { default: 'Trigger', tip: 'Tip', file: ({ task }) => h('b', `${task.name} ${task.percent}`) },
  })
  expect(wrapper.text()).toBe('TriggerTipa.pdf 100')
  expect(wrapper.find('[data-status=success] b').exists()).toBe(true)
})

test('a prop that turns wrong later is logged, and the last good one holds', () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => undefined)
  const maxSize = ref('1')
  const { add, tasks } = useChunkedUpload({ action, maxSize })
  maxSize.value = 'huge'
  add(new File(['ab'], 'a.txt'))
  expect([tasks.value[0].error.code, String(log.mock.calls[0])]).toEqual([
    'too-large',
    expect.stringContaining('"max-size"'),
  ])
  log.mockRestore()
})
