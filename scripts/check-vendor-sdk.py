"""Drives the sandbox with the vendor's SDK. check-vendor-sdk.sh sets up what it needs."""

import io
import json
import os
import random
import sys
import urllib.request
import uuid
import zlib
from importlib.metadata import version
from typing import Any, TypeVar

import lark_oapi as lark
from lark_oapi.api.docx import v1 as docx
from lark_oapi.api.drive import v1 as drive
from lark_oapi.api.search import v2 as search
from lark_oapi.api.wiki import v2 as wiki

Response = TypeVar("Response", bound=lark.BaseResponse)

CLIENT = (
    lark.Client.builder()
    .app_id(os.environ["LARKSUITE_CLI_APP_ID"])
    .app_secret(os.environ["LARKSUITE_CLI_APP_SECRET"])
    .domain(os.environ["LARKFERRY_BASE_URL"])
    .build()
)
FILES = CLIENT.drive.v1.file


def succeeded(response: Response) -> Response:
    if not response.success():
        sys.exit(f"the sandbox refused a call: {response.code} {response.msg}")
    return response


def check(claim: str, holds: bool) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def create_folder(parent: str, name: str) -> str:
    body = drive.CreateFolderFileRequestBody.builder().name(name).folder_token(parent).build()
    request = drive.CreateFolderFileRequest.builder().request_body(body).build()
    return succeeded(FILES.create_folder(request)).data.token


def list_folder(folder: str) -> dict[str, str]:
    """Tokens by name, read one entry to a page so that paging is checked too."""
    tokens: dict[str, str] = {}
    page_token = ""
    while True:
        request = drive.ListFileRequest.builder().folder_token(folder).page_size(1).page_token(page_token)
        page = succeeded(FILES.list(request.build())).data
        tokens.update((file.name, file.token) for file in page.files)
        if not page.has_more:
            return tokens
        page_token = page.next_page_token


def upload_whole(folder: str, name: str, content: bytes, over: str = "") -> str:
    body = drive.UploadAllFileRequestBody.builder().file_name(name).parent_type("explorer").parent_node(folder)
    body.size(len(content)).checksum(str(zlib.adler32(content))).file(io.BytesIO(content)).file_token(over)
    request = drive.UploadAllFileRequest.builder().request_body(body.build()).build()
    return succeeded(FILES.upload_all(request)).data.file_token


def upload_in_blocks(folder: str, name: str, content: bytes) -> str:
    info = drive.FileUploadInfo.builder().file_name(name).parent_type("explorer").parent_node(folder)
    prepare = drive.UploadPrepareFileRequest.builder().request_body(info.size(len(content)).build()).build()
    plan = succeeded(FILES.upload_prepare(prepare)).data
    for seq in range(plan.block_num):
        block = content[seq * plan.block_size : (seq + 1) * plan.block_size]
        part = drive.UploadPartFileRequestBody.builder().upload_id(plan.upload_id).seq(seq)
        part.size(len(block)).checksum(str(zlib.adler32(block))).file(io.BytesIO(block))
        succeeded(FILES.upload_part(drive.UploadPartFileRequest.builder().request_body(part.build()).build()))
    body = drive.UploadFinishFileRequestBody.builder().upload_id(plan.upload_id).block_num(plan.block_num)
    finish = drive.UploadFinishFileRequest.builder().request_body(body.build()).build()
    return succeeded(FILES.upload_finish(finish)).data.file_token


def download(token: str) -> drive.DownloadFileResponse:
    return FILES.download(drive.DownloadFileRequest.builder().file_token(token).build())


def delete(token: str, kind: str) -> drive.DeleteFileResponse:
    return succeeded(FILES.delete(drive.DeleteFileRequest.builder().file_token(token).type(kind).build()))


def task_status(task_id: str) -> str:
    return succeeded(FILES.task_check(drive.TaskCheckFileRequest.builder().task_id(task_id).build())).data.status


def build(request_type: Any, **parts: Any) -> Any:
    """A request of the SDK's own making. Its bodies, built from dicts, drop any field that it does not know."""
    builder = request_type.builder()
    for name, value in parts.items():
        getattr(builder, name)(value)
    return builder.build()


def paragraph(block_id: str, content: str) -> dict[str, Any]:
    return {"block_id": block_id, "block_type": 2, "text": {"elements": [{"text_run": {"content": content}}]}}


def list_blocks(document: str, revision: int = -1) -> list[docx.Block]:
    request = build(docx.ListDocumentBlockRequest, document_id=document, document_revision_id=revision)
    return succeeded(CLIENT.docx.v1.document_block.list(request)).data.items


def texts(document: str, revision: int = -1) -> list[str]:
    return [block.text.elements[0].text_run.content for block in list_blocks(document, revision) if block.text]


def update_block(document: str, update: dict[str, Any]) -> docx.Block:
    body = docx.BatchUpdateDocumentBlockRequestBody({"requests": [update]})
    request = build(docx.BatchUpdateDocumentBlockRequest, document_id=document, request_body=body)
    return succeeded(CLIENT.docx.v1.document_block.batch_update(request)).data.blocks[0]


def upload_media(name: str, content: bytes, extra: dict[str, str], **parent: str) -> str:
    fields = {"file_name": name, "size": len(content), "extra": json.dumps(extra), "file": io.BytesIO(content)}
    body = build(drive.UploadAllMediaRequestBody, **fields, **parent)
    request = build(drive.UploadAllMediaRequest, request_body=body)
    return succeeded(CLIENT.drive.v1.media.upload_all(request)).data.file_token


def control(route: str, **arguments: str) -> dict[str, str]:
    url = f"{os.environ['LARKFERRY_BASE_URL']}/sandbox/{route}"
    with urllib.request.urlopen(url, json.dumps(arguments).encode()) as reply:
        return json.load(reply)


def check_blocks(folder: str) -> str:
    """Gives the document that it made."""
    body = docx.CreateDocumentRequestBody({"title": "计划", "folder_token": folder})
    created = CLIENT.docx.v1.document.create(build(docx.CreateDocumentRequest, request_body=body))
    document = succeeded(created).data.document.document_id
    root = {"document_id": document, "block_id": document}
    shape = {"property": {"row_size": 1, "column_size": 1}}
    blocks = [
        paragraph("p", "first"),
        {"block_id": "t", "block_type": 31, "table": shape, "children": ["c"]},
        {"block_id": "c", "block_type": 32, "table_cell": {}, "children": ["q"]},
        paragraph("q", "in a cell"),
        {"block_id": "i", "block_type": 27, "image": {}},
    ]
    tree = docx.CreateDocumentBlockDescendantRequestBody({"children_id": ["p", "t", "i"], "descendants": blocks})
    add = build(docx.CreateDocumentBlockDescendantRequest, **root, client_token=str(uuid.uuid4()), request_body=tree)
    added, again = (succeeded(CLIENT.docx.v1.document_block_descendant.create(add)).data for _ in range(2))
    ids = {relation.temporary_block_id: relation.block_id for relation in added.block_id_relations}
    check("a tree is added once", (texts(document), again.document_revision_id) == (["first", "in a cell"], 2))

    update_block(document, {"block_id": ids["p"], "update_text_elements": paragraph("p", "second")["text"]})
    check("an earlier revision can be read", (texts(document)[0], texts(document, 2)[0]) == ("second", "first"))
    table = update_block(document, {"block_id": ids["t"], "insert_table_row": {"row_index": -1}}).table
    check("a table gains a row", (table.property.row_size, len(table.cells)) == (2, 2))

    route = {"drive_route_token": document}
    token = upload_media("a.gif", b"GIF89a", route, parent_type="docx_image", parent_node=ids["i"])
    bound = update_block(document, {"block_id": ids["i"], "replace_image": {"token": token}}).image.token
    image = succeeded(CLIENT.drive.v1.media.download(build(drive.DownloadMediaRequest, file_token=bound)))
    check("an image is bound and comes back", image.file.read() == b"GIF89a")

    span = docx.BatchDeleteDocumentBlockChildrenRequestBody({"start_index": 1, "end_index": 3})
    deletion = build(docx.BatchDeleteDocumentBlockChildrenRequest, **root, request_body=span)
    succeeded(CLIENT.docx.v1.document_block_children.batch_delete(deletion))
    check("blocks are deleted by position", texts(document) == ["second"])
    return document


def check_comments(document: str) -> None:
    comment = control("comment", path=document, on="second", text="Why?")["comment_id"]
    anchors = list_blocks(document)[1].text.elements[0].text_run.text_element_style.comment_ids
    check("a comment is anchored on a run", anchors == [comment])
    file = {"file_token": document, "file_type": "docx"}
    elements = [{"type": "text_run", "text_run": {"text": "Because."}}]
    answer = drive.CreateFileCommentReplyRequestBody({"content": {"elements": elements}})
    reply = build(drive.CreateFileCommentReplyRequest, **file, comment_id=comment, request_body=answer)
    succeeded(CLIENT.drive.v1.file_comment_reply.create(reply))
    solved = drive.PatchFileCommentRequestBody({"is_solved": True})
    patch = build(drive.PatchFileCommentRequest, **file, comment_id=comment, request_body=solved)
    succeeded(CLIENT.drive.v1.file_comment.patch(patch))
    listing = CLIENT.drive.v1.file_comment.list(build(drive.ListFileCommentRequest, **file, is_solved=True))
    said = [post.content.elements[0].text_run.text for post in succeeded(listing).data.items[0].reply_list.replies]
    check("a comment is answered and resolved", said == ["Why?", "Because."])


def check_import(folder: str) -> str:
    """Gives the document that it made."""
    extra = {"obj_type": "docx", "file_extension": "md"}
    staged = upload_media("Notes.md", b"imported", extra, parent_type="ccm_import_open")
    point = {"mount_type": 1, "mount_key": folder}
    order = drive.ImportTask({"file_extension": "md", "file_token": staged, "type": "docx", "point": point})
    created = CLIENT.drive.v1.import_task.create(build(drive.CreateImportTaskRequest, request_body=order))
    poll = build(drive.GetImportTaskRequest, ticket=succeeded(created).data.ticket)
    document = succeeded(CLIENT.drive.v1.import_task.get(poll)).data.result.token
    check("Markdown is imported", texts(document) == ["imported"])

    query = search.SearchDocWikiRequestBody({"query": "imported", "doc_filter": {"doc_types": ["DOCX"]}})
    hits = succeeded(CLIENT.search.v2.doc_wiki.search(build(search.SearchDocWikiRequest, request_body=query)))
    check("a search finds it", [hit.result_meta.token for hit in hits.data.res_units] == [document])
    return document


def check_wiki(document: str) -> None:
    control("create_space", name="Handbook")
    space = succeeded(CLIENT.wiki.v2.space.list(build(wiki.ListSpaceRequest))).data.items[0].space_id
    nodes = CLIENT.wiki.v2.space_node
    new = wiki.Node({"obj_type": "docx", "node_type": "origin", "title": "Old"})
    created = nodes.create(build(wiki.CreateSpaceNodeRequest, space_id=space, request_body=new))
    page = succeeded(created).data.node.node_token
    title = wiki.UpdateTitleSpaceNodeRequestBody({"title": "New"})
    retitle = build(wiki.UpdateTitleSpaceNodeRequest, space_id=space, node_token=page, request_body=title)
    succeeded(nodes.update_title(retitle))

    body = wiki.MoveDocsToWikiSpaceNodeRequestBody({"obj_type": "docx", "obj_token": document})
    moving = nodes.move_docs_to_wiki(build(wiki.MoveDocsToWikiSpaceNodeRequest, space_id=space, request_body=body))
    poll = build(wiki.GetTaskRequest, task_id=succeeded(moving).data.task_id, task_type="move")
    pending, done = (succeeded(CLIENT.wiki.v2.task.get(poll)).data.task.move_result[0] for _ in range(2))
    check("moving into a wiki is a task", (pending.status, done.status, done.node.obj_token) == (1, 0, document))

    target = wiki.MoveSpaceNodeRequestBody({"target_parent_token": page})
    move = build(wiki.MoveSpaceNodeRequest, space_id=space, node_token=done.node.node_token, request_body=target)
    succeeded(nodes.move(move))
    top = succeeded(nodes.list(build(wiki.ListSpaceNodeRequest, space_id=space))).data.items
    check("pages are retitled and moved", [(node.title, node.has_child) for node in top] == [("New", True)])


def check_files(root: str) -> None:
    folder = create_folder(root, "报告")
    check("it gets a token and creates a folder", list_folder(root) == {"报告": folder})

    small, large = "你好\r\n".encode(), random.Random(0).randbytes(20 * 2**20 + 1)
    small_token = upload_whole(folder, "问候.txt", small)
    large_token = upload_in_blocks(folder, "large.bin", large)
    check("a listing pages", list_folder(folder) == {"问候.txt": small_token, "large.bin": large_token})

    reply = succeeded(download(small_token))
    check("a whole upload comes back with its name", (reply.file.read(), reply.file_name) == (small, "问候.txt"))
    check("an upload in blocks comes back", succeeded(download(large_token)).file.read() == large)

    upload_whole(folder, "问候.txt", b"new", over=small_token)
    check("an overwrite keeps the token", succeeded(download(small_token)).file.read() == b"new")

    delete(small_token, "file")
    check("a deleted file is not found", download(small_token).code == 1061003)
    task_id = delete(folder, "folder").data.task_id
    check("deleting a folder is a task", [task_status(task_id), task_status(task_id)] == ["process", "success"])
    check("nothing is left", list_folder(root) == {})


def main() -> None:
    print(f"lark-oapi {version('lark-oapi')}")
    root = os.environ["LARKFERRY_SANDBOX_FOLDER"]
    check_files(root)
    check_comments(check_blocks(root))
    check_wiki(check_import(root))


if __name__ == "__main__":
    main()
