"""Drives the sandbox with the vendor's SDK. check-vendor-sdk.sh sets up what it needs."""

import io
import os
import random
import sys
import zlib
from importlib.metadata import version
from typing import TypeVar

import lark_oapi as lark
from lark_oapi.api.drive import v1 as drive

Response = TypeVar("Response", bound=lark.BaseResponse)

FILES = (
    lark.Client.builder()
    .app_id(os.environ["LARKSUITE_CLI_APP_ID"])
    .app_secret(os.environ["LARKSUITE_CLI_APP_SECRET"])
    .domain(os.environ["LARKFERRY_BASE_URL"])
    .build()
    .drive.v1.file
)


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


def main() -> None:
    print(f"lark-oapi {version('lark-oapi')}")
    root = os.environ["LARKFERRY_SANDBOX_FOLDER"]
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


if __name__ == "__main__":
    main()
