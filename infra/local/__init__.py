"""The stack of template.yaml on moto. This package emulates API Gateway and Lambda."""
