import config from './jest.config.js'

export default {
  ...config,
  testMatch: ['<rootDir>/__tests__/real/**/*.test.ts'],
  testPathIgnorePatterns: [],
  testTimeout: 900_000,
  // The provider spends much of a story waiting for the emulator, so each worker runs several.
  maxConcurrency: 3,
  maxWorkers: 3,
  testSequencer: '<rootDir>/scripts/slowest-first.js',
}
