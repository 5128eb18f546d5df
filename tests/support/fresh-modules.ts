import { vi } from 'vitest'

// Test files share a process, so that packages load once. Our own modules hold state, and load again for each file.
vi.resetModules()
