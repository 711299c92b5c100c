AWSTemplateFormatVersion: "2010-09-09"
Description: longwind's alarms. docs/deployment.md says what to do about each.

Parameters:
  Email: {Type: String}
  Namespace: {Type: String}
  ApiId: {Type: String}
  Authorizer: {Type: String}
  Api: {Type: String}
  Intake: {Type: String}
  Worker: {Type: String}
  Refresh: {Type: String}
  JobQueue: {Type: String}
  JobDeadLetters: {Type: String}
  IntakeQueue: {Type: String}
  IntakeDeadLetters: {Type: String}
  RefreshQueue: {Type: String}
  RefreshDeadLetters: {Type: String}

Conditions:
  HasEmail: !Not [!Equals [!Ref Email, ""]]

Resources:
  Topic:
    Type: AWS::SNS::Topic

  Subscription:
    Type: AWS::SNS::Subscription
    Condition: HasEmail
    Properties: {TopicArn: !Ref Topic, Protocol: email, Endpoint: !Ref Email}

  StaleDatasets:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A dataset is behind its provider, or the nightly refresh has not run.
      Namespace: !Ref Namespace
      MetricName: StaleDatasets
      Dimensions: [{Name: service, Value: refresh}]
      Statistic: Maximum
      Period: 86400
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: breaching
      AlarmActions: [!Ref Topic]

  RefreshFailures:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A step of the refresh failed. Its log says why.
      Namespace: !Ref Namespace
      MetricName: RefreshFailures
      Dimensions: [{Name: service, Value: refresh}]
      Statistic: Sum
      Period: 3600
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  SiteRefreshFailures:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The nightly fetch for a site failed. The worker's log says why.
      Namespace: !Ref Namespace
      MetricName: RefreshFailures
      Dimensions: [{Name: service, Value: worker}]
      Statistic: Sum
      Period: 3600
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  ServiceFailures:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A job failed through no fault of its input.
      Namespace: !Ref Namespace
      MetricName: ServiceFailures
      Dimensions: [{Name: service, Value: worker}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  StrayFiles:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A mast file arrived outside every site's prefix.
      Namespace: !Ref Namespace
      MetricName: StrayFiles
      Dimensions: [{Name: service, Value: intake}]
      Statistic: Sum
      Period: 3600
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  ApiErrors:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The API is failing.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref ApiId}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  JobDeadLettersHeld:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message of the job queue failed five times.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !Ref JobDeadLetters}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  JobQueueBehind:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The job queue has a backlog.
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{Name: QueueName, Value: !Ref JobQueue}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 7200
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  IntakeDeadLettersHeld:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message of the intake queue failed five times.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !Ref IntakeDeadLetters}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  IntakeQueueBehind:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The intake queue has a backlog.
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{Name: QueueName, Value: !Ref IntakeQueue}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1800
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  RefreshDeadLettersHeld:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message of the refresh queue failed five times.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !Ref RefreshDeadLetters}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  RefreshQueueBehind:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The refresh queue has a backlog.
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{Name: QueueName, Value: !Ref RefreshQueue}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 21600
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  AuthorizerFunctionErrors:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The authorizer function failed, or ran out of time or memory.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref Authorizer}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  AuthorizerFunctionThrottles:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The authorizer function is throttled. Raise the account's concurrency.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions: [{Name: FunctionName, Value: !Ref Authorizer}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  ApiFunctionErrors:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The api function failed, or ran out of time or memory.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref Api}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  ApiFunctionThrottles:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The api function is throttled. Raise the account's concurrency.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions: [{Name: FunctionName, Value: !Ref Api}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  IntakeFunctionErrors:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The intake function failed, or ran out of time or memory.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref Intake}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  IntakeFunctionThrottles:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The intake function is throttled. Raise the account's concurrency.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions: [{Name: FunctionName, Value: !Ref Intake}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  WorkerFunctionErrors:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker function failed, or ran out of time or memory.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref Worker}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  WorkerFunctionThrottles:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker function is throttled. Raise the account's concurrency.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions: [{Name: FunctionName, Value: !Ref Worker}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  RefreshFunctionErrors:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The refresh function failed, or ran out of time or memory.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref Refresh}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

  RefreshFunctionThrottles:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The refresh function is throttled. Raise the account's concurrency.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions: [{Name: FunctionName, Value: !Ref Refresh}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Topic]

Outputs:
  Topic: {Value: !Ref Topic}
