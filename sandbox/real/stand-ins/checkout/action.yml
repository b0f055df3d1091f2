name: checkout
description: Leaves what actions/checkout leaves, which is one commit without history.
inputs:
  ref: { description: What to check out in place of the commit of the event }
  persist-credentials: { description: Ignored because the remote is a folder }
runs:
  using: composite
  steps:
    - shell: bash
      env:
        REF: ${{ inputs.ref || github.sha }}
      run: |
        git init --quiet --initial-branch=main
        git remote get-url origin >/dev/null 2>&1 || git remote add origin "$STAND_IN_REMOTE"
        git fetch --quiet --no-tags --depth=1 origin "$REF"
        git checkout --quiet --detach FETCH_HEAD
