# The paper's study, with an integral over the image in place of its paraboloid.
# psrefract run config/image_engine.yaml

delays: {engine: image}
