"""template.yaml, with its references resolved to the names that the local stack uses."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from samtranslator.yaml_helper import yaml_parse

ROOT = Path(__file__).parents[2]
REGION = "us-east-1"
ACCOUNT = "123456789012"  # moto's
_ARNS = {
    "AWS::S3::Bucket": "arn:aws:s3:::{name}",
    "AWS::SQS::Queue": "arn:aws:sqs:{region}:{account}:{name}",
    "AWS::DynamoDB::Table": "arn:aws:dynamodb:{region}:{account}:table/{name}",
    "AWS::Events::EventBus": "arn:aws:events:{region}:{account}:event-bus/{name}",
    "AWS::SecretsManager::Secret": "arn:aws:secretsmanager:{region}:{account}:secret:{name}",
}


# Any mapping of the template: a resource, its properties, a policy.
Node = dict[str, Any]


def read_template(path: Path = ROOT / "template.yaml") -> Node:
    return yaml_parse(path.read_text("utf-8"))


@dataclass(frozen=True)
class Template:
    document: Node
    stack: str
    account: str
    endpoint: str
    parameters: Node

    def name(self, logical: str) -> str:
        return f"{self.stack}-{logical.lower()}"

    def arn(self, logical: str) -> str:
        """Return a resource's ARN, or its logical name if the local stack does not create it."""
        pattern = _ARNS.get(self.document["Resources"][logical]["Type"], logical)
        return pattern.format(name=self.name(logical), region=REGION, account=self.account)

    def ref(self, name: str) -> Any:
        name, _, attribute = name.partition(".")
        pseudo = {"AWS::StackName": self.stack, "AWS::AccountId": self.account}
        if name in pseudo:
            return pseudo[name]
        if name in self.document["Parameters"]:
            return self.parameters.get(name, self.document["Parameters"][name]["Default"])
        if attribute == "Arn":
            return self.arn(name)
        if not attribute and self.document["Resources"][name]["Type"] == "AWS::SQS::Queue":
            return f"{self.endpoint}/{self.account}/{self.name(name)}"
        return self.name(name)

    def resolved(self, value: Any) -> Any:
        match value:
            case {"Ref": name}:
                return self.ref(name)
            case {"Fn::GetAtt": parts}:
                return self.ref(".".join(parts))
            case {"Fn::Sub": text}:
                return re.sub(r"\$\{(.+?)\}", lambda found: str(self.ref(found[1])), text)
            case dict():
                return {key: self.resolved(each) for key, each in value.items()}
            case list():
                return [self.resolved(each) for each in value]
        return value

    def of_type(self, kind: str) -> dict[str, Node]:
        """Return the properties of each resource of this type, by its logical name."""
        return {
            logical: self.resolved(each.get("Properties", {}))
            for logical, each in self.document["Resources"].items()
            if each["Type"] == kind
        }

    def environment(self, function: Node) -> dict[str, str]:
        shared = self.resolved(self.document["Globals"]["Function"]["Environment"]["Variables"])
        return {k: str(v) for k, v in (shared | function["Environment"]["Variables"]).items()}

    def events(self, kind: str) -> list[tuple[str, Node]]:
        """Return each event of this type, with the function that it calls."""
        return [
            (logical, event["Properties"])
            for logical, function in self.of_type("AWS::Serverless::Function").items()
            for event in function.get("Events", {}).values()
            if event["Type"] == kind
        ]
