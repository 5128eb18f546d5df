#!/usr/bin/env node
import { ignore } from '../core/abort'
import { runCommand } from './command'

// Ctrl-C lets the check remove what it stored. Under npx the signal may come twice.
const interrupt = new AbortController()
process.on('SIGINT', () => interrupt.abort())
// So does a pipe that closes early, as with `head`.
process.stdout.on('error', () => interrupt.abort())

// The component's hints are about its props, and quote the server unescaped.
console.warn = ignore

const args = process.argv.slice(2)
process.exitCode = await runCommand(args, { print: console.log, signal: interrupt.signal })
