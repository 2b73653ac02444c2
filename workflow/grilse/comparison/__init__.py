"""What has changed since an earlier assessment of the same river."""
