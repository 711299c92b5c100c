"""The service on DynamoDB, S3 and SQS, as `template.yaml` declares them."""
