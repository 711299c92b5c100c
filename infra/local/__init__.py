"""The stack of template.yaml on moto, with API Gateway and Lambda played by this package."""
