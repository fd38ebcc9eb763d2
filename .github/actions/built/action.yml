name: Built clrlayout
description: Puts what the nightly's build job made for this kind of runner in target/release.

runs:
  using: composite
  steps:
    - uses: actions/download-artifact@v7
      with:
        name: built-${{ runner.os }}-${{ runner.arch }}
        path: target/release
    # An artifact keeps no permissions.
    - shell: bash
      run: chmod +x target/release/clrlayout*
