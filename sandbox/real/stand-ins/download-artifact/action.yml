name: download-artifact
description: Gives each matching artifact a folder, unless there is only one, as actions/download-artifact does.
inputs:
  pattern: { description: A glob for the names, default: '*' }
  path: { description: Where they go, default: . }
runs:
  using: composite
  steps:
    - shell: bash
      env:
        PATTERN: ${{ inputs.pattern }}
        FOLDER: ${{ inputs.path }}
      run: |
        shopt -s nullglob
        found=("$STAND_IN_ARTIFACTS"/$PATTERN)
        if [ ${#found[@]} = 0 ]; then exit; fi
        if [ ${#found[@]} = 1 ]; then found=("${found[0]}/."); fi
        mkdir -p "$FOLDER"
        cp -R "${found[@]}" "$FOLDER"
