import fs from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { syncAll } from '../../src/server/disk/sync'
import { eachInLanes } from '../../src/server/lanes'
import { tempFolder } from '../support/files'
import { replaceCall } from '../support/full-disk'

test.for([1, 3, Infinity])('%d lanes start each item once, in order', async (laneCount) => {
  const items = [3, 0, 2, 1, 4]
  const started = []
  let running = 0
  let mostRunning = 0
  await eachInLanes(items, laneCount, async (item) => {
    started.push(item)
    running++
    mostRunning = Math.max(mostRunning, running)
    await sleep(item)
    running--
  })
  expect([started, running, mostRunning]).toEqual([items, 0, Math.min(laneCount, items.length)])
})

test('an error is thrown only when the other lanes have ended', async () => {
  const done = []
  const working = eachInLanes(['bad', 'a', 'b'], 2, async (item) => {
    if (item === 'bad') throw new Error('EIO')
    await sleep(1)
    done.push(item)
  })
  await expect(working).rejects.toThrow('EIO')
  expect(done).toEqual(['a', 'b'])
})

test('two syncs that hang hold up no other', async () => {
  const folder = tempFolder()
  const paths = Array.from({ length: 40 }, (_, n) => join(folder, String(n)))
  for (const path of paths) fs.writeFileSync(path, '')
  const held = []
  const stuckInode = fs.statSync(paths[0]).ino
  const undo = replaceCall(fs, 'fsync', (original, descriptor, done) => {
    if (fs.fstatSync(descriptor).ino === stuckInode) held.push(done)
    else original(descriptor, done)
  })
  onTestFinished(undo)
  const stuck = [syncAll(paths), syncAll(paths)]
  await syncAll(paths.slice(1))
  expect(held).toHaveLength(2)
  for (const done of held) done()
  await Promise.all(stuck)
})
