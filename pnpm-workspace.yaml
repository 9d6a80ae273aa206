packages:
  - packages/*
  - apps/*
  - test

# Lets `npx -y pnpm test` work on a fresh clone, with no install before it.
verifyDepsBeforeRun: install

allowBuilds:
  "@parcel/watcher": false
  esbuild: true
