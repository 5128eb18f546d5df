#!/usr/bin/env node
import { ignore } from '../core/abort'
import { runCommand } from './command'

// Ctrl-C lets the check remove what it stored. Under npx the signal may come twice.
const interrupt = new AbortController()
process.on('SIGINT', () => interrupt.abort())
// So does a reader that leaves early, such as `head`.
process.stdout.on('error', () => interrupt.abort())

// The component's hints are about its props, and quote the server unescaped.
console.warn = ignore

process.exitCode = await runCommand(process.argv.slice(2), { print: console.log, signal: interrupt.signal })
