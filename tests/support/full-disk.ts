// A full disk, for this process. It has no import of vitest, so that a server in a process of its own can use it.
import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { dirname } from 'node:path'

const anyHandle = await fs.promises.open(process.execPath)
await anyHandle.close()

/** The methods of all that `fs.promises.open` gives. */
export const FILE_HANDLE = Object.getPrototypeOf(anyHandle)

/** Puts `replacement(original, ...args)` in the place of a function of `fs`, and gives what undoes that. */
export function replaceCall(object, name, replacement) {
  const original = object[name]
  object[name] = function (...args) {
    return replacement(original.bind(this), ...args)
  }
  syncBuiltinESMExports()
  return () => {
    object[name] = original
    syncBuiltinESMExports()
  }
}

function noSpace(syscall) {
  const error = new Error(`ENOSPC: no space left on device, ${syscall}`)
  return Object.assign(error, { code: 'ENOSPC', errno: -28, syscall })
}

/** The bytes and the position in the arguments of `write`, in each of its forms. */
function parseWrite(data, ...rest) {
  if (typeof data === 'string') return { bytes: Buffer.from(data), position: rest[0] }
  const [first, second, third] = rest
  const isOptions = typeof first === 'object' && first !== null
  const { offset, length, position } = isOptions ? first : { offset: first, length: second, position: third }
  return { bytes: data.subarray(offset ?? 0).subarray(0, length ?? undefined), position }
}

/**
 * Fills the disk, and gives the function that makes room again. Call that when the test ends, too.
 * Renaming, deleting, hard links and empty files go on working. Deleting frees nothing.
 *
 * - `room`: the bytes that still fit. The write that crosses this limit is short.
 * - `foldersFail`: new folders and symbolic links need room too.
 * - `statfsTells`: with false, `statfs` reports free space, as on some mounts.
 */
export function fillDisk({ room = 0, foldersFail = false, statfsTells = true } = {}) {
  const { writeSync } = fs
  const undos = []
  let left = room

  function replace(object, name, replacement) {
    undos.push(replaceCall(object, name, replacement))
  }

  /** The part of `bytes` that fits. */
  function take(bytes) {
    const part = bytes.subarray(0, left)
    left -= part.length
    return part
  }

  function takeOrFail(bytes) {
    if (bytes.length && !left) throw noSpace('write')
    return take(bytes)
  }

  /** As on a real disk, a missing parent or an entry that is there already is reported first. */
  function checkNewEntry(syscall, path, options) {
    const isThere = fs.lstatSync(path, { throwIfNoEntry: false })
    if (!isThere && (options?.recursive || fs.existsSync(dirname(path)))) throw noSpace(syscall)
  }

  function withFreeSpace(stats) {
    const blocks = Math.floor(left / Number(stats.bsize))
    const free = typeof stats.bsize === 'bigint' ? BigInt(blocks) : blocks
    return Object.assign(stats, { bavail: free, bfree: free })
  }

  replace(fs, 'writeSync', (original, descriptor, ...args) => {
    if (!fs.fstatSync(descriptor).isFile()) return original(descriptor, ...args)
    const { bytes, position } = parseWrite(...args)
    const part = takeOrFail(bytes)
    return original(descriptor, part, 0, part.length, position)
  })
  replace(fs, 'writevSync', (original, descriptor, pieces, position) =>
    original(descriptor, [takeOrFail(Buffer.concat(pieces))], position),
  )
  replace(FILE_HANDLE, 'write', async (original, ...args) => {
    const { bytes, position } = parseWrite(...args)
    const part = takeOrFail(bytes)
    return original(part, 0, part.length, position)
  })
  replace(FILE_HANDLE, 'writev', async (original, pieces, position) =>
    original([takeOrFail(Buffer.concat(pieces))], position),
  )

  // `appendFileSync` calls this one.
  replace(fs, 'writeFileSync', (original, file, data, options) => {
    const isOpen = typeof file === 'number'
    const descriptor = isOpen ? file : fs.openSync(file, options?.flag ?? 'w', options?.mode)
    const bytes = Buffer.from(data)
    const part = take(bytes)
    if (part.length) writeSync(descriptor, part)
    if (!isOpen) fs.closeSync(descriptor)
    if (part.length < bytes.length) throw noSpace('write')
  })
  for (const name of ['writeFile', 'appendFile']) {
    const writeWhatFits = async (write, data) => {
      const bytes = Buffer.from(data)
      const part = take(bytes)
      await write(part)
      if (part.length < bytes.length) throw noSpace('write')
    }
    replace(fs.promises, name, (original, file, data, options) =>
      writeWhatFits((part) => original(file, part, options), data),
    )
    replace(FILE_HANDLE, name, (original, data) => writeWhatFits(original, data))
  }
  replace(fs, 'copyFileSync', (original, from, to) => fs.writeFileSync(to, fs.readFileSync(from)))
  replace(fs.promises, 'copyFile', async (original, from, to) => fs.copyFileSync(from, to))

  if (foldersFail) {
    replace(fs, 'mkdirSync', (original, path, options) => {
      checkNewEntry('mkdir', path, options)
      return original(path, options)
    })
    replace(fs, 'symlinkSync', (original, target, path, type) => {
      checkNewEntry('symlink', path)
      return original(target, path, type)
    })
    replace(fs.promises, 'mkdir', async (original, ...args) => fs.mkdirSync(...args))
    replace(fs.promises, 'symlink', async (original, ...args) => fs.symlinkSync(...args))
  }

  if (statfsTells) {
    replace(fs, 'statfsSync', (original, ...args) => withFreeSpace(original(...args)))
    replace(fs.promises, 'statfs', async (original, ...args) => withFreeSpace(await original(...args)))
  }

  return function makeRoom() {
    for (const undo of undos.splice(0)) undo()
  }
}
