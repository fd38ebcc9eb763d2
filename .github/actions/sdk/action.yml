name: .NET SDK
description: Installs the SDK that the project is tested with, and selects it even on a runner that has a newer one.

runs:
  using: composite
  steps:
    - id: setup
      uses: actions/setup-dotnet@v5
      with:
        dotnet-version: 10.0.x
    # This selects it for clrlayout, and global.json does for dotnet.
    - shell: bash
      env:
        INSTALLED: ${{ steps.setup.outputs.dotnet-version }}
      run: echo "CLRLAYOUT_SDK=${INSTALLED%%.*}" >> "$GITHUB_ENV"
