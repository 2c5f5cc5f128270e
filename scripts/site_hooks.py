"""MkDocs hooks: the API reference, and the parts of the manual that live outside docs/.

Pages link to files by their place in the repository, so that they also read well there.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
OUTER_PAGES = ("README.md", "CONTRIBUTING.md", "instances/README.md")
LOCAL_LINK = re.compile(r"(?<=\]\()[\w./-]+(?=[#)])")


def public_modules() -> list[str]:
    entries = (ROOT / "python" / "cglseq").iterdir()
    names = [path.stem for path in entries if path.suffix == ".py" or any(path.glob("*.py"))]
    return ["cglseq", *(f"cglseq.{name}" for name in sorted(names) if not name.startswith("_"))]


def site_path(repository_path: str) -> str:
    return repository_path.removeprefix("docs/").replace("README.md", "index.md")


def resolve(link: str, repository_path: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(repository_path), link))


def on_config(config: MkDocsConfig) -> None:
    config.nav.append({"API reference": [{name: f"api/{name}.md"} for name in public_modules()]})


def on_files(files: Files, config: MkDocsConfig) -> None:
    pages = [*OUTER_PAGES, *(f"docs/{file.src_uri}" for file in files.documentation_pages())]
    linked = {
        resolve(link, page)
        for page in pages
        for link in LOCAL_LINK.findall((ROOT / page).read_text(encoding="utf-8"))
    }
    for path in sorted(linked.union(OUTER_PAGES)):
        if not path.startswith("docs/") and (ROOT / path).is_file():
            files.append(File.generated(config, site_path(path), abs_src_path=str(ROOT / path)))
    for name in public_modules():
        files.append(File.generated(config, f"api/{name}.md", content=f"::: {name}\n"))


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    here = page.file.src_uri
    source = {site_path(path): path for path in OUTER_PAGES}.get(here, f"docs/{here}")

    def on_site(link: re.Match[str]) -> str:
        target = site_path(resolve(link[0], source))
        return posixpath.relpath(target, posixpath.dirname(here) or ".")

    return LOCAL_LINK.sub(on_site, markdown)
