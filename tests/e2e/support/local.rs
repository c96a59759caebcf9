//! A directory on disk, changed as a person would change it.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::content::{Tree, describe};

pub struct Local {
    root: PathBuf,
}

impl Local {
    pub fn create(root: PathBuf) -> Local {
        fs::create_dir_all(&root).unwrap();
        Local { root }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.root.join(path)
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        fs::write(self.make_way(path), content).unwrap();
    }

    pub fn write_many(&self, files: &[(impl AsRef<str>, impl AsRef<str>)]) {
        files.iter().for_each(|(path, text)| self.write(path.as_ref(), text.as_ref()));
    }

    pub fn mkdir(&self, path: &str) {
        fs::create_dir_all(self.path(path)).unwrap();
    }

    pub fn symlink(&self, path: &str, target: impl AsRef<Path>) {
        std::os::unix::fs::symlink(target, self.make_way(path)).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.make_way(to)).unwrap();
    }

    /// Removes a file, a link or a whole directory.
    pub fn remove(&self, path: &str) {
        let path = self.path(path);
        let is_directory = path.symlink_metadata().unwrap().is_dir();
        if is_directory { fs::remove_dir_all(path) } else { fs::remove_file(path) }.unwrap();
    }

    pub fn exists(&self, path: &str) -> bool {
        self.path(path).symlink_metadata().is_ok()
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    #[track_caller]
    pub fn bytes(&self, path: &str) -> Vec<u8> {
        match fs::read(self.path(path)) {
            Ok(content) => content,
            Err(error) => panic!("cannot read {path}: {error}; the directory holds {:?}", self.paths()),
        }
    }

    pub fn mtime(&self, path: &str) -> SystemTime {
        self.path(path).metadata().unwrap().modified().unwrap()
    }

    pub fn set_mtime(&self, path: &str, time: SystemTime) {
        File::open(self.path(path)).unwrap().set_modified(time).unwrap();
    }

    pub fn mode(&self, path: &str) -> u32 {
        self.path(path).metadata().unwrap().permissions().mode() & 0o777
    }

    pub fn set_mode(&self, path: &str, mode: u32) {
        fs::set_permissions(self.path(path), fs::Permissions::from_mode(mode)).unwrap();
    }

    pub fn backdate(&self, path: &str, seconds: u64) {
        self.set_mtime(path, SystemTime::now() - Duration::from_secs(seconds));
    }

    /// Every regular file, hidden and temporary ones too.
    pub fn tree(&self) -> Tree {
        self.paths().into_iter().map(|path| (path.clone(), describe(&self.bytes(&path)))).collect()
    }

    /// The paths of the regular files, sorted.
    pub fn paths(&self) -> Vec<String> {
        self.walk(fs::FileType::is_file)
    }

    pub fn folders(&self) -> Vec<String> {
        self.walk(fs::FileType::is_dir)
    }

    fn walk(&self, is_wanted: fn(&fs::FileType) -> bool) -> Vec<String> {
        let (mut found, mut waiting) = (Vec::new(), vec![self.root.clone()]);
        while let Some(directory) = waiting.pop() {
            for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
                let (path, file_type) = (entry.path(), entry.file_type().unwrap());
                if is_wanted(&file_type) {
                    found.push(path.strip_prefix(&self.root).unwrap().to_string_lossy().into_owned());
                }
                if file_type.is_dir() {
                    waiting.push(path);
                }
            }
        }
        found.sort();
        found
    }

    fn make_way(&self, path: &str) -> PathBuf {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }
}
