"""The service: a folder for each Lambda function, and in `service` what they share."""
