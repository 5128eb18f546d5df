import { expect } from 'vitest'
import { KiB, makeFile } from './files'
import { reply } from './server'

export const CHUNK = 100 * KiB

/** Starts a file of three chunks. `faults` meet the requests of `step` in turn; a missing one lets it pass. */
export async function start(open, step, faults, props, options) {
  const app = await open(props instanceof Function ? props : { chunkSize: CHUNK, ...props }, options)
  app.file = makeFile('a.bin', 3 * CHUNK)
  app.server.intercept = (req, res, pass, entry) => {
    if (req.url === '/sign-in') return reply(req, res, 200, '<!doctype html><title>Welcome</title>')
    const fault = entry.step === step ? faults.shift() : undefined
    return fault ? fault(req, res, pass) : pass()
  }
  await app.pick(app.file)
  return app
}

export async function expectRecovery(app) {
  await app.expectStored(await app.uploaded(), app.file)
  expect(app.server.storedFiles()).toHaveLength(1)
}
