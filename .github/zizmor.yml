rules:
  unpinned-uses:
    config:
      policies:
        # GitHub's own actions may follow a release tag.
        actions/*: ref-pin
