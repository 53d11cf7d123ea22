"""Import this before ONNX Runtime or Hugging Face's client, which otherwise report their use."""

import os

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
