//! What the server does on each message and each answer. It never waits.

use std::collections::BTreeMap;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams};
use serde_json::{Value, json};

use super::diagnostics::diagnostics;
use super::dispatcher::{Dispatcher, Job, Order};
use super::document::{Document, path_of};
use super::requests::{self, Reply};
use super::{Event, Settings};
use crate::report::{Report, text};
use crate::worker::load::is_interface;
use crate::worker::{Answer, Question, Target, Task};

pub struct Server {
    /// What is to be sent to the editor.
    pub outbox: Vec<Message>,
    pub is_shut_down: bool,
    settings: Settings,
    /// In the order of [`Job`].
    dispatchers: [Dispatcher; 3],
    documents: BTreeMap<String, Document>,
    revisions: u64,
    /// Requests whose answers a worker is still working out.
    deferred: Vec<Request>,
    shows_progress: bool,
}

impl Server {
    pub fn new(settings: Settings, capabilities: &Value, post: &Sender<Event>) -> Server {
        let dispatcher = |job| Dispatcher::start(job, settings.memory, post.clone());
        Server {
            outbox: Vec::new(),
            is_shut_down: false,
            dispatchers: [Job::Outline, Job::Types, Job::Check].map(dispatcher),
            settings,
            documents: BTreeMap::new(),
            revisions: 0,
            deferred: Vec::new(),
            shows_progress: capabilities["window"]["workDoneProgress"] == true,
        }
    }

    pub fn request(&mut self, request: Request) {
        let reply = match request.method.as_str() {
            _ if self.is_shut_down => {
                Reply::Error(ErrorCode::InvalidRequest, "shut down".to_owned())
            }
            "shutdown" => {
                self.is_shut_down = true;
                self.documents
                    .keys()
                    .cloned()
                    .collect::<Vec<_>>()
                    .iter()
                    .for_each(|key| self.close(key));
                Reply::Now(Value::Null)
            }
            _ => requests::reply(&request, self.documents.get(key(&request.params))),
        };
        match reply {
            Reply::Now(result) => self.outbox.push(Response::new_ok(request.id, result).into()),
            Reply::Later => self.deferred.push(request),
            Reply::Error(code, message) => {
                self.outbox.push(Response::new_err(request.id, code as i32, message).into())
            }
        }
    }

    /// One that is malformed is ignored, since there is no way to answer it.
    pub fn notice(&mut self, Notification { method, params }: Notification) {
        let key = key(&params).to_owned();
        match method.as_str() {
            _ if self.is_shut_down => {}
            notification::DidOpenTextDocument::METHOD => {
                let Ok(DidOpenTextDocumentParams { text_document }) =
                    serde_json::from_value(params)
                else {
                    return;
                };
                self.close(&key);
                self.documents.extend(Document::open(text_document).map(|it| (key.clone(), it)));
                self.analyse(&key);
            }
            notification::DidChangeTextDocument::METHOD => {
                let Ok(change) = serde_json::from_value::<DidChangeTextDocumentParams>(params)
                else {
                    return;
                };
                if let (Some(document), Some(last)) =
                    (self.documents.get_mut(&key), change.content_changes.last())
                {
                    document.replace(change.text_document.version, &last.text);
                    self.refuse(ErrorCode::ContentModified, |request| {
                        self::key(&request.params) == key
                    });
                    self.analyse(&key);
                }
            }
            // Other files are read from disk, so this is when they change.
            notification::DidSaveTextDocument::METHOD => {
                let Some(path) = path_of(&key) else { return };
                let users =
                    self.documents.iter().filter(|(own, it)| **own != key && it.may_use(&path));
                users
                    .map(|(key, _)| key.clone())
                    .collect::<Vec<_>>()
                    .iter()
                    .for_each(|key| self.analyse(key));
            }
            notification::DidCloseTextDocument::METHOD => self.close(&key),
            notification::Cancel::METHOD => {
                let id = serde_json::from_value::<RequestId>(params["id"].clone()).ok();
                self.refuse(ErrorCode::RequestCanceled, |request| Some(&request.id) == id.as_ref());
            }
            _ => {}
        }
    }

    /// An answer about an earlier text is dropped.
    pub fn take(&mut self, job: Job, order: &Order, answer: Answer) {
        let is_current = |document: &&mut Document| document.revision == order.revision;
        let Some(document) = self.documents.get_mut(&order.key).filter(is_current) else { return };
        let Answer { report, outline, types, .. } = answer;
        match job {
            Job::Outline => {
                let was_rejected = std::mem::replace(&mut document.is_rejected, outline.is_none());
                document.files = report.sources.files().map(|file| file.name.clone()).collect();
                document.outline = Some(outline.unwrap_or_default());
                // An interface has no code, and so nothing to prove and no variables.
                if document.is_rejected || is_interface(&document.path) {
                    (document.outline, document.types) =
                        (Some(Default::default()), Some(Vec::new()));
                    self.publish(&order.key, Some(&report));
                } else {
                    if was_rejected {
                        self.publish(&order.key, None);
                    }
                    self.begin_progress(&order.key);
                    [Job::Check, Job::Types]
                        .into_iter()
                        .for_each(|job| self.order(job, &order.key));
                }
            }
            Job::Types => document.types = Some(types),
            Job::Check => {
                document.proof = report.types.clone();
                self.publish(&order.key, Some(&report));
                self.end_progress(&order.key, text::word(report.verdict));
            }
        }
        std::mem::take(&mut self.deferred).into_iter().for_each(|request| self.request(request));
    }

    fn analyse(&mut self, key: &str) {
        self.stop(key);
        self.revisions += 1;
        if let Some(document) = self.documents.get_mut(key) {
            document.forget(self.revisions);
            self.order(Job::Outline, key);
        }
    }

    fn order(&self, job: Job, key: &str) {
        let Some(document) = self.documents.get(key) else { return };
        let Settings { ref target, options, timeout, .. } = self.settings;
        let (path, text) = (document.path.clone().into(), Some(document.text.clone()));
        let task = match job {
            Job::Outline => Task::Outline,
            Job::Types => Task::Types(options),
            Job::Check => Task::Check { options, witness: false },
        };
        let question = Question { target: Target { path, text, ..target.clone() }, task, timeout };
        self.dispatchers[job as usize].submit(Order {
            key: key.to_owned(),
            revision: document.revision,
            question,
        });
    }

    fn stop(&mut self, key: &str) {
        self.dispatchers.iter().for_each(|dispatcher| dispatcher.withdraw(key));
        self.end_progress(key, "cancelled");
    }

    fn close(&mut self, key: &str) {
        self.stop(key);
        self.refuse(ErrorCode::ContentModified, |request| self::key(&request.params) == key);
        self.publish(key, None);
        self.documents.remove(key);
    }

    fn refuse(&mut self, code: ErrorCode, is_void: impl Fn(&Request) -> bool) {
        let void = self.deferred.extract_if(.., |request| is_void(request));
        let refusal = |request: Request| {
            Response::new_err(request.id, code as i32, "the request is out of date".to_owned())
        };
        self.outbox.extend(void.map(|request| refusal(request).into()));
    }

    /// With no report, it clears the document's diagnostics.
    fn publish(&mut self, key: &str, report: Option<&Report>) {
        let Some(document) = self.documents.get(key) else { return };
        let diagnostics = report.map_or(Vec::new(), |report| diagnostics(report, document));
        let published = PublishDiagnosticsParams::new(
            document.uri.clone(),
            diagnostics,
            Some(document.version),
        );
        self.outbox.push(
            Notification::new(notification::PublishDiagnostics::METHOD.into(), published).into(),
        );
    }

    /// Without this, a proof under way would look like one that has succeeded.
    fn begin_progress(&mut self, key: &str) {
        let Some(document) = self.documents.get_mut(key).filter(|_| self.shows_progress) else {
            return;
        };
        let token = document.progress.insert(format!("lqc/{}", document.revision)).clone();
        let name = document.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let create = "window/workDoneProgress/create".to_owned();
        self.outbox
            .push(Request::new(token.clone().into(), create, json!({"token": token})).into());
        self.progress(&token, json!({"kind": "begin", "title": name, "message": "checking"}));
    }

    fn end_progress(&mut self, key: &str, message: &str) {
        if let Some(token) = self.documents.get_mut(key).and_then(|it| it.progress.take()) {
            self.progress(&token, json!({"kind": "end", "message": message}));
        }
    }

    fn progress(&mut self, token: &str, value: Value) {
        let parameters = json!({"token": token, "value": value});
        self.outbox
            .push(Notification::new(notification::Progress::METHOD.into(), parameters).into());
    }
}

/// The URI of the document that a message is about.
fn key(parameters: &Value) -> &str {
    parameters["textDocument"]["uri"].as_str().unwrap_or_default()
}
