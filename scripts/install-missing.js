// Installs the dependencies unless they are there and match the lock file.
import { execSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'

const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'))

const isInstalled = ([path, { version, optional }]) => {
  const manifest = `${path}/package.json`
  return (
    !path ||
    optional ||
    (existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === version)
  )
}

if (!Object.entries(packages).every(isInstalled)) {
  execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' })
}
