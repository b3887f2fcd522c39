version: 1
programs:
  0: solo
  5: preset.yaml
