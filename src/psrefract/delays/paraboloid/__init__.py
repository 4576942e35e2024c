"""The paper's engine, with its fast and its plain search for the image's centre."""
