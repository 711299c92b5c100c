AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: longwind, the long-term correction of wind measurements

Parameters:
  AlarmEmail:
    Type: String
    Default: ""
    Description: The address that receives alarms. Leave it empty to subscribe to AlarmTopic yourself.
  SettleSeconds:
    Type: Number
    Default: 60
    MinValue: 0
    MaxValue: 900
    Description: How long after a site's last file arrives its correction starts.
  AutomaticIntervalSeconds:
    Type: Number
    Default: 21600
    MinValue: 0
    Description: The minimum time between two automatic corrections of one site.
  KeptAutomatic:
    Type: Number
    Default: 7
    MinValue: 1
    Description: How many of a site's automatic results are kept, besides those that are pinned.
  TeamQueuedJobs:
    Type: Number
    Default: 4
    MinValue: 1
    MaxValue: 1000
    Description: How many of one team's jobs are queued or running at once. Keep it at MostWorkers.
  RetrySeconds:
    Type: Number
    Default: 60
    MinValue: 0
    MaxValue: 300
    Description: The first wait before a job is retried after a storage failure.
  ProviderPollSeconds:
    Type: Number
    Default: 300
    MinValue: 0
    MaxValue: 900
    Description: The wait between polls of a request that a provider has queued.
  TeamRequestsAMinute:
    Type: Number
    Default: 1200
    MinValue: 1
  TeamFetchesADay:
    Type: Number
    Default: 200
    MinValue: 0
    Description: How many fetches a team may make per day. A new position takes one for each dataset.
  Merra2Url:
    Type: String
    Default: ""
    Description: A mirror of NASA POWER's MERRA-2 store.
  Era5Url:
    Type: String
    Default: ""
    Description: A mirror of ECMWF's ERA5 store.
  MergeTasksAStep:
    Type: Number
    Default: 128
    MinValue: 1
    Description: How many blocks of 16 MB one step of a compaction rewrites.
  MostWorkers:
    Type: Number
    Default: 4
    MinValue: 2
    MaxValue: 1000
    Description: How many jobs run at once. The defaults leave the API room in a quota of 10.
  MostFetches:
    Type: Number
    Default: 2
    MinValue: 1
    MaxValue: 1000
    Description: How many jobs may wait for a provider at once. Keep it below MostWorkers.
  MostRefreshers:
    Type: Number
    Default: 2
    MinValue: 2
    MaxValue: 1000
    Description: How many steps of the refresh run at once.
  LogDays:
    Type: Number
    Default: 90
    AllowedValues: [7, 30, 90, 365, 731, 3653]

Globals:
  Function:
    Tracing: Active
    Environment:
      Variables:
        RECORD_TABLE: !Ref RecordTable
        TOKEN_TABLE: !Ref TokenTable
        SITE_BUCKET: !Ref SiteBucket
        LAKE_URL: !Sub "s3://${LakeBucket}/lake"
        JOB_QUEUE: !Ref JobQueue
        REFRESH_QUEUE: !Ref RefreshQueue
        EVENT_BUS: !Ref EventBus
        PROVIDER_SECRET: !Ref ProviderSecret
        SETTLE_SECONDS: !Ref SettleSeconds
        AUTOMATIC_INTERVAL_SECONDS: !Ref AutomaticIntervalSeconds
        KEPT_AUTOMATIC: !Ref KeptAutomatic
        TEAM_QUEUED_JOBS: !Ref TeamQueuedJobs
        RETRY_SECONDS: !Ref RetrySeconds
        PROVIDER_POLL_SECONDS: !Ref ProviderPollSeconds
        REQUESTS_A_MINUTE: !Ref TeamRequestsAMinute
        FETCHES_A_DAY: !Ref TeamFetchesADay
        MOST_FETCHES: !Ref MostFetches
        MERGE_TASKS_A_STEP: !Ref MergeTasksAStep
        LONGWIND_MERRA2_URL: !Ref Merra2Url
        LONGWIND_ERA5_URL: !Ref Era5Url
        POWERTOOLS_METRICS_NAMESPACE: !Sub "longwind/${AWS::StackName}"

Resources:
  # Storage, which outlives the stack

  SiteBucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    DependsOn: IntakeQueuePolicy
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      VersioningConfiguration: {Status: Enabled}
      # An upload is allowed by its signed form. Naming the API's origin would be a cycle.
      CorsConfiguration:
        CorsRules:
          - {AllowedMethods: [GET, POST, PUT], AllowedOrigins: ["*"], AllowedHeaders: ["*"]}
      LifecycleConfiguration:
        Rules:
          - {Status: Enabled, AbortIncompleteMultipartUpload: {DaysAfterInitiation: 2}}
          - {Status: Enabled, Prefix: point/, ExpirationInDays: 31, NoncurrentVersionExpiration: {NoncurrentDays: 1}}
      NotificationConfiguration:
        QueueConfigurations:
          - Event: s3:ObjectCreated:*
            Queue: !GetAtt IntakeQueue.Arn
            Filter: {S3Key: {Rules: [{Name: prefix, Value: mast/}]}}
          - Event: s3:ObjectCreated:*
            Queue: !GetAtt IntakeQueue.Arn
            Filter: {S3Key: {Rules: [{Name: prefix, Value: attachment/}]}}
          - Event: s3:ObjectRemoved:*
            Queue: !GetAtt IntakeQueue.Arn
            Filter: {S3Key: {Rules: [{Name: prefix, Value: mast/}]}}

  SiteBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !Ref SiteBucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt SiteBucket.Arn, !Sub "${SiteBucket.Arn}/*"]
            Condition: {Bool: {"aws:SecureTransport": false}}

  LakeBucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      VersioningConfiguration: {Status: Enabled}
      LifecycleConfiguration:
        Rules:
          - Status: Enabled
            AbortIncompleteMultipartUpload: {DaysAfterInitiation: 2}
            ExpiredObjectDeleteMarker: true
            NoncurrentVersionExpiration: {NoncurrentDays: 14}

  LakeBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !Ref LakeBucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt LakeBucket.Arn, !Sub "${LakeBucket.Arn}/*"]
            Condition: {Bool: {"aws:SecureTransport": false}}

  RecordTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      TimeToLiveSpecification: {AttributeName: expires, Enabled: true}
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: unfinished, AttributeType: S}
        - {AttributeName: due, AttributeType: "N"}
      KeySchema:
        - {AttributeName: pk, KeyType: HASH}
        - {AttributeName: sk, KeyType: RANGE}
      GlobalSecondaryIndexes:
        - IndexName: unfinished
          Projection: {ProjectionType: KEYS_ONLY}
          KeySchema:
            - {AttributeName: unfinished, KeyType: HASH}
            - {AttributeName: due, KeyType: RANGE}

  # Separate from the records, so that no function can create a token.
  TokenTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      AttributeDefinitions: [{AttributeName: id, AttributeType: S}]
      KeySchema: [{AttributeName: id, KeyType: HASH}]

  ProviderSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: CDSAPI_KEY or ECMWF_DATASTORES_KEY, and EARTHDATA_TOKEN, as a JSON object
      SecretString: "{}"

  # Queues. A message stays hidden for six times its function's timeout, as AWS advises.

  JobQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 5400
      RedrivePolicy: {deadLetterTargetArn: !GetAtt JobDeadLetters.Arn, maxReceiveCount: 5}

  JobDeadLetters:
    Type: AWS::SQS::Queue
    Properties: {SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600}

  IntakeQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 360
      RedrivePolicy: {deadLetterTargetArn: !GetAtt IntakeDeadLetters.Arn, maxReceiveCount: 5}

  IntakeDeadLetters:
    Type: AWS::SQS::Queue
    Properties: {SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600}

  RefreshQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 5400
      RedrivePolicy: {deadLetterTargetArn: !GetAtt RefreshDeadLetters.Arn, maxReceiveCount: 5}

  RefreshDeadLetters:
    Type: AWS::SQS::Queue
    Properties: {SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600}

  # Naming the bucket here would be a cycle, so the intake checks it.
  IntakeQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref IntakeQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: s3.amazonaws.com}
            Action: sqs:SendMessage
            Resource: !GetAtt IntakeQueue.Arn
            Condition: {StringEquals: {"aws:SourceAccount": !Ref "AWS::AccountId"}}

  EventBus:
    Type: AWS::Events::EventBus
    Properties: {Name: !Ref "AWS::StackName"}

  # The API

  HttpApi:
    Type: AWS::Serverless::HttpApi
    Properties:
      DefaultRouteSettings: {ThrottlingRateLimit: 100, ThrottlingBurstLimit: 200}
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        Format: '{"id":"$context.requestId","time":"$context.requestTime","route":"$context.routeKey","status":"$context.status","team":"$context.authorizer.team","ms":"$context.responseLatency"}'
      Auth:
        DefaultAuthorizer: Token
        Authorizers:
          Token:
            FunctionArn: !GetAtt Authorizer.Arn
            AuthorizerPayloadFormatVersion: "2.0"
            EnableSimpleResponses: true
            EnableFunctionDefaultPermissions: true
            # Nothing is cached, so a revoked token fails at once.
            Identity: {Headers: [Authorization], ReauthorizeEvery: 0}

  AccessLogs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: !Ref LogDays}

  # Functions, all from one image. Only a role that may list a bucket gets 404 for a missing object.

  Authorizer:
    Type: AWS::Serverless::Function
    Metadata: {Dockerfile: infra/Dockerfile, DockerContext: ., DockerTag: longwind}
    Properties:
      PackageType: Image
      ImageConfig: {Command: [functions.authorizer.handler.handler]}
      MemorySize: 1024
      Timeout: 10
      Role: !GetAtt AuthorizerRole.Arn
      LoggingConfig: {LogGroup: !Ref AuthorizerLogs}
      Environment: {Variables: {POWERTOOLS_SERVICE_NAME: authorizer}}

  AuthorizerLogs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: !Ref LogDays}

  AuthorizerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: dynamodb:GetItem
                Resource: !GetAtt TokenTable.Arn
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt AuthorizerLogs.Arn
              - Effect: Allow
                Action: [xray:PutTraceSegments, xray:PutTelemetryRecords]
                Resource: "*"

  Api:
    Type: AWS::Serverless::Function
    Metadata: {Dockerfile: infra/Dockerfile, DockerContext: ., DockerTag: longwind}
    Properties:
      PackageType: Image
      ImageConfig: {Command: [functions.api.handler.handler]}
      MemorySize: 2048
      Timeout: 29
      Role: !GetAtt ApiRole.Arn
      LoggingConfig: {LogGroup: !Ref ApiLogs}
      Environment: {Variables: {POWERTOOLS_SERVICE_NAME: api}}
      Events:
        ListDatasets:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/datasets"}
        GetSeries:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/datasets/{dataset}/series"}
        GetVariability:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/datasets/{dataset}/variability"}
        CreateExtraction:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/extractions"}
        CreateStudy:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/studies/{study}"}
        CreateSite:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/sites"}
        ListSites:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/sites"}
        GetSite:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/sites/{site}"}
        ChangeSite:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: "/v1/sites/{site}"}
        DeleteSite:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: DELETE, Path: "/v1/sites/{site}"}
        CreateUpload:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/sites/{site}/uploads"}
        ListFiles:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/sites/{site}/files"}
        DeleteFile:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: DELETE, Path: "/v1/sites/{site}/files"}
        CreateInspection:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/sites/{site}/inspections"}
        CreateCorrection:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/sites/{site}/corrections"}
        ListCorrections:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/sites/{site}/corrections"}
        CreateProgress:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/sites/{site}/progress"}
        ListJobs:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/sites/{site}/jobs"}
        GetJob:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/jobs/{job}"}
        ChangeJob:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: PATCH, Path: "/v1/jobs/{job}"}
        DeleteJob:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: DELETE, Path: "/v1/jobs/{job}"}
        CancelJob:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/jobs/{job}/cancellation"}
        GetResult:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/jobs/{job}/result"}
        GetReport:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/jobs/{job}/report"}
        GetOpenApi:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/v1/openapi.json", Auth: {Authorizer: NONE}}
        GetPage:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/", Auth: {Authorizer: NONE}}
        GetPlotly:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: "/page/plotly.js", Auth: {Authorizer: NONE}}

  ApiLogs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: !Ref LogDays}

  ApiRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem, dynamodb:DeleteItem, dynamodb:Query]
                Resource: !GetAtt RecordTable.Arn
              - Effect: Allow
                Action: s3:ListBucket
                Resource: [!GetAtt SiteBucket.Arn, !GetAtt LakeBucket.Arn]
              - Effect: Allow
                Action: s3:GetObject
                Resource: [!Sub "${SiteBucket.Arn}/result/*", !Sub "${SiteBucket.Arn}/point/*", !Sub "${SiteBucket.Arn}/attachment/*", !Sub "${LakeBucket.Arn}/lake/*"]
              - Effect: Allow
                Action: [s3:PutObject, s3:DeleteObject]
                Resource: [!Sub "${SiteBucket.Arn}/mast/*", !Sub "${SiteBucket.Arn}/attachment/*"]
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt JobQueue.Arn
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt ApiLogs.Arn
              - Effect: Allow
                Action: [xray:PutTraceSegments, xray:PutTelemetryRecords]
                Resource: "*"

  Intake:
    Type: AWS::Serverless::Function
    Metadata: {Dockerfile: infra/Dockerfile, DockerContext: ., DockerTag: longwind}
    Properties:
      PackageType: Image
      ImageConfig: {Command: [functions.intake.handler.handler]}
      MemorySize: 1024
      Timeout: 60
      Role: !GetAtt IntakeRole.Arn
      LoggingConfig: {LogGroup: !Ref IntakeLogs}
      Environment: {Variables: {POWERTOOLS_SERVICE_NAME: intake}}
      Events:
        Messages:
          Type: SQS
          Properties:
            Queue: !GetAtt IntakeQueue.Arn
            BatchSize: 100
            FunctionResponseTypes: [ReportBatchItemFailures]
            MaximumBatchingWindowInSeconds: 5
            ScalingConfig: {MaximumConcurrency: 2}

  IntakeLogs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: !Ref LogDays}

  IntakeRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [dynamodb:GetItem, dynamodb:PutItem]
                Resource: !GetAtt RecordTable.Arn
              # To erase an upload whose site or token had gone when it arrived.
              - Effect: Allow
                Action: dynamodb:GetItem
                Resource: !GetAtt TokenTable.Arn
              - Effect: Allow
                Action: [s3:ListBucket, s3:ListBucketVersions]
                Resource: !GetAtt SiteBucket.Arn
              - Effect: Allow
                Action: [s3:GetObjectVersion, s3:DeleteObjectVersion]
                Resource: [!Sub "${SiteBucket.Arn}/mast/*", !Sub "${SiteBucket.Arn}/attachment/*"]
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt JobQueue.Arn
              - Effect: Allow
                Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                Resource: !GetAtt IntakeQueue.Arn
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt IntakeLogs.Arn
              - Effect: Allow
                Action: [xray:PutTraceSegments, xray:PutTelemetryRecords]
                Resource: "*"

  Worker:
    Type: AWS::Serverless::Function
    Metadata: {Dockerfile: infra/Dockerfile, DockerContext: ., DockerTag: longwind}
    Properties:
      PackageType: Image
      ImageConfig: {Command: [functions.worker.handler.handler]}
      MemorySize: 3008
      Timeout: 900
      EphemeralStorage: {Size: 4096}
      # It queues its own next step, which Lambda would otherwise stop as a recursive loop.
      RecursiveLoop: Allow
      Role: !GetAtt WorkerRole.Arn
      LoggingConfig: {LogGroup: !Ref WorkerLogs}
      # Arrow's own allocator holds on to what it frees, which is 200 MB at the largest site.
      Environment: {Variables: {POWERTOOLS_SERVICE_NAME: worker, ARROW_DEFAULT_MEMORY_POOL: system}}
      Events:
        Messages:
          Type: SQS
          Properties:
            Queue: !GetAtt JobQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: {MaximumConcurrency: !Ref MostWorkers}
        Sweep:
          Type: Schedule
          Properties: {Schedule: rate(5 minutes)}

  WorkerLogs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: !Ref LogDays}

  WorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem, dynamodb:DeleteItem, dynamodb:Query]
                Resource: [!GetAtt RecordTable.Arn, !Sub "${RecordTable.Arn}/index/unfinished"]
              - Effect: Allow
                Action: s3:ListBucket
                Resource: [!GetAtt SiteBucket.Arn, !GetAtt LakeBucket.Arn]
              - Effect: Allow
                Action: s3:ListBucketVersions
                Resource: [!GetAtt SiteBucket.Arn, !GetAtt LakeBucket.Arn]
              - Effect: Allow
                Action: s3:GetObject
                Resource: [!Sub "${SiteBucket.Arn}/mast/*", !Sub "${SiteBucket.Arn}/attachment/*", !Sub "${SiteBucket.Arn}/parsed/*", !Sub "${LakeBucket.Arn}/lake/*"]
              - Effect: Allow
                Action: s3:PutObject
                Resource: [!Sub "${SiteBucket.Arn}/result/*", !Sub "${SiteBucket.Arn}/point/*", !Sub "${SiteBucket.Arn}/parsed/*", !Sub "${LakeBucket.Arn}/lake/*/cited/*"]
              - Effect: Allow
                Action: [s3:PutObject, s3:DeleteObject]
                Resource: !Sub "${LakeBucket.Arn}/lake/_teams/*"
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Ref ProviderSecret
              - Effect: Allow
                Action: s3:DeleteObjectVersion
                Resource: [!Sub "${SiteBucket.Arn}/*", !Sub "${LakeBucket.Arn}/lake/_teams/*"]
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt JobQueue.Arn
              - Effect: Allow
                Action: events:PutEvents
                Resource: !GetAtt EventBus.Arn
              - Effect: Allow
                Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                Resource: !GetAtt JobQueue.Arn
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt WorkerLogs.Arn
              - Effect: Allow
                Action: [xray:PutTraceSegments, xray:PutTelemetryRecords]
                Resource: "*"

  Refresh:
    Type: AWS::Serverless::Function
    Metadata: {Dockerfile: infra/Dockerfile, DockerContext: ., DockerTag: longwind}
    Properties:
      PackageType: Image
      ImageConfig: {Command: [functions.refresh.handler.handler]}
      MemorySize: 3008
      Timeout: 900
      EphemeralStorage: {Size: 10240}
      # It queues its own next step, which Lambda would otherwise stop as a recursive loop.
      RecursiveLoop: Allow
      Role: !GetAtt RefreshRole.Arn
      LoggingConfig: {LogGroup: !Ref RefreshLogs}
      Environment: {Variables: {POWERTOOLS_SERVICE_NAME: refresh}}
      Events:
        Messages:
          Type: SQS
          Properties:
            Queue: !GetAtt RefreshQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: {MaximumConcurrency: !Ref MostRefreshers}
        Nightly:
          Type: Schedule
          Properties: {Schedule: "cron(0 2 * * ? *)"}

  RefreshLogs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: !Ref LogDays}

  RefreshRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: "sts:AssumeRole"}
      Policies:
        - PolicyName: work
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:Query]
                Resource: !GetAtt RecordTable.Arn
                Condition: {"ForAllValues:StringEquals": {"dynamodb:LeadingKeys": [refresh]}}
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt LakeBucket.Arn
              - Effect: Allow
                Action: s3:GetObject
                Resource: [!Sub "${LakeBucket.Arn}/lake/*", !Sub "${LakeBucket.Arn}/drop/*"]
              - Effect: Allow
                Action: [s3:PutObject, s3:DeleteObject]
                Resource: !Sub "${LakeBucket.Arn}/lake/*"
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: [!GetAtt RefreshQueue.Arn, !GetAtt JobQueue.Arn]
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Ref ProviderSecret
              - Effect: Allow
                Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                Resource: !GetAtt RefreshQueue.Arn
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt RefreshLogs.Arn
              - Effect: Allow
                Action: [xray:PutTraceSegments, xray:PutTelemetryRecords]
                Resource: "*"

  Alarms:
    Type: AWS::Serverless::Application
    Properties:
      Location: infra/alarms.yaml
      Parameters:
        Email: !Ref AlarmEmail
        Namespace: !Sub "longwind/${AWS::StackName}"
        ApiId: !Ref HttpApi
        Authorizer: !Ref Authorizer
        Api: !Ref Api
        Intake: !Ref Intake
        Worker: !Ref Worker
        Refresh: !Ref Refresh
        JobQueue: !GetAtt JobQueue.QueueName
        JobDeadLetters: !GetAtt JobDeadLetters.QueueName
        IntakeQueue: !GetAtt IntakeQueue.QueueName
        IntakeDeadLetters: !GetAtt IntakeDeadLetters.QueueName
        RefreshQueue: !GetAtt RefreshQueue.QueueName
        RefreshDeadLetters: !GetAtt RefreshDeadLetters.QueueName

Outputs:
  ApiUrl: {Value: !Sub "https://${HttpApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}"}
  LakeUrl: {Value: !Sub "s3://${LakeBucket}/lake"}
  SiteBucket: {Value: !Ref SiteBucket}
  TokenTable: {Value: !Ref TokenTable}
  ProviderSecret: {Value: !Ref ProviderSecret}
  RefreshQueue: {Value: !Ref RefreshQueue}
  EventBus: {Value: !Ref EventBus}
  AlarmTopic: {Value: !GetAtt Alarms.Outputs.Topic}
