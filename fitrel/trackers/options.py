"""The trackers that `fitrel fetch` knows, and its options. Each has a module of its name."""

from dataclasses import dataclass

from fitrel.options import Argument, Command, Option, OptionSet
from fitrel.options.kinds import TEXT
from fitrel.text import listed

TOKEN_VARIABLE, USER_VARIABLE = "FITREL_TOKEN", "FITREL_USER"


class Options(OptionSet):
    output = Option(TEXT, "The .csv file to write.", short="-o", placeholder="PATH", required=True)
    url = Option(TEXT, "The server's address.", placeholder="URL")
    query = Option(TEXT, "Fetch only the tickets that pass this filter.", placeholder="FILTER")


@dataclass(frozen=True, kw_only=True)
class Tracker:
    """`address` is the default server if the tracker is `hosted`, and else an example of one."""

    name: str
    title: str
    project: Argument
    example: str
    address: str
    hosted: bool
    usual_variables: tuple[str, ...]
    query: str
    login_advice: str

    @property
    def variables(self) -> tuple[str, ...]:
        return (TOKEN_VARIABLE, *self.usual_variables)

    @property
    def command(self) -> Command:
        url, flag = f" {Options.url.flag} {self.address}", Options.url.flag
        server = f"The server is {self.address} unless {flag} names another."
        return Command(
            name=self.name,
            help=f"Fetch the tickets of a project on {self.title}.\n\n"
            f"{server if self.hosted else f'{flag} is required.'} "
            f"The token comes from {listed(self.variables, 'or')}. {self.login_advice} "
            f"{Options.query.flag} takes {self.query}.",
            example=f"fitrel fetch {self.name} {self.example}{url * (not self.hosted)} -o bugs.csv",
            options=Options,
            argument=self.project,
        )


TRACKERS = (
    Tracker(
        name="github",
        title="GitHub",
        project=Argument("The repository.", placeholder="OWNER/REPO"),
        example="OWNER/REPO",
        address="https://api.github.com",
        hosted=True,
        usual_variables=("GH_TOKEN", "GITHUB_TOKEN"),
        query="parameters of the list of issues, such as labels=api",
        login_advice="It needs read access to issues.",
    ),
    Tracker(
        name="gitlab",
        title="GitLab",
        project=Argument("The project's path or number.", placeholder="GROUP/PROJECT"),
        example="GROUP/PROJECT",
        address="https://gitlab.com",
        hosted=True,
        usual_variables=("GITLAB_TOKEN",),
        query="parameters of the list of issues, such as labels=api",
        login_advice="It must be an access token with the scope read_api.",
    ),
    Tracker(
        name="jira",
        title="Jira",
        project=Argument("The project's key.", placeholder="PROJECT"),
        example="APP",
        address="https://example.atlassian.net",
        hosted=False,
        usual_variables=("JIRA_API_TOKEN",),
        query="JQL, such as component = API",
        login_advice=f"Jira Cloud also needs the account's email address in {USER_VARIABLE}.",
    ),
    Tracker(
        name="azure",
        title="Azure DevOps",
        project=Argument(
            "Or the project alone, if the address ends in its organization or collection.",
            placeholder="ORGANIZATION/PROJECT",
        ),
        example="ORGANIZATION/PROJECT",
        address="https://dev.azure.com",
        hosted=True,
        usual_variables=("AZURE_DEVOPS_EXT_PAT", "SYSTEM_ACCESSTOKEN"),
        query="a condition in WIQL, such as System.Tags CONTAINS 'api'",
        login_advice="It needs the scope Work Items (Read).",
    ),
    Tracker(
        name="redmine",
        title="Redmine",
        project=Argument("The project's identifier, as in its address.", placeholder="PROJECT"),
        example="app",
        address="https://redmine.example.com",
        hosted=False,
        usual_variables=("REDMINE_API_KEY",),
        query="parameters of the list of issues, such as category_id=3",
        login_advice="It must be an API key, and the server's REST web service must be enabled.",
    ),
    Tracker(
        name="bugzilla",
        title="Bugzilla",
        project=Argument("The product's name.", placeholder="PRODUCT"),
        example="App",
        address="https://bugzilla.example.com",
        hosted=False,
        usual_variables=("BUGZILLA_API_KEY",),
        query="parameters of a search, such as component=API",
        login_advice="It must be an API key.",
    ),
)
