"""The evening as riders meet it, in arrays. It needs no compiler, so the API can use it too."""
