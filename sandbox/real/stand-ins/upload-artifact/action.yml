name: upload-artifact
description: Keeps one folder for the later jobs of the run, without its hidden files, as actions/upload-artifact does.
inputs:
  name: { description: The name of the artifact, default: artifact }
  path: { description: A folder, required: true }
  overwrite: { description: Replace an artifact of that name, default: 'false' }
  retention-days: { description: Ignored }
runs:
  using: composite
  steps:
    - shell: bash
      env:
        ARTIFACT: ${{ inputs.name }}
        FOLDER: ${{ inputs.path }}
        OVERWRITE: ${{ inputs.overwrite }}
      run: |
        if [ ! -d "$FOLDER" ]; then
          echo "::warning::No files were found at $FOLDER."
          exit
        fi
        kept="$STAND_IN_ARTIFACTS/$ARTIFACT"
        if [ "$OVERWRITE" = true ]; then rm -rf "$kept"; fi
        # This fails for a name that is taken.
        mkdir "$kept"
        tar -C "$FOLDER" --exclude='*/.*' -cf - . | tar -C "$kept" -xf -
