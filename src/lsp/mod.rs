//! `lqc lsp`: a language server on standard input and output.
//!
//! This thread only passes messages. All analysis is done by workers, one for each [`Job`], so a
//! hard proof holds up nothing but the next proof.

mod diagnostics;
mod dispatcher;
mod document;
mod requests;
mod server;

use std::error::Error;
use std::sync::mpsc;
use std::time::Duration;

use lsp_server::{Connection, Message};
use lsp_types::{
    CodeActionProviderCapability, HoverProviderCapability, InitializeResult, OneOf,
    ServerCapabilities, ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions,
};

use crate::verify::Options;
use crate::worker::{Answer, Target};
use dispatcher::{Job, Order};
use server::Server;

/// What the command line says about every file.
pub struct Settings {
    /// Each file has its own path and text.
    pub target: Target,
    pub options: Options,
    pub timeout: Duration,
    /// In bytes, for each worker.
    pub memory: u64,
}

enum Event {
    Client(Message),
    Answered(Job, Box<(Order, Answer)>),
    Disconnected,
}

/// Serves until the editor leaves. Says whether it asked for a shutdown first, as it should.
pub fn serve(settings: Settings) -> Result<bool, Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start()?;
    connection.initialize_finish(id, serde_json::to_value(introduction())?)?;
    let Connection { sender, receiver } = connection;
    let (post, events) = mpsc::channel();
    let mut server = Server::new(settings, &parameters["capabilities"], &post);
    std::thread::spawn(move || {
        _ = receiver.into_iter().try_for_each(|message| post.send(Event::Client(message)));
        _ = post.send(Event::Disconnected);
    });
    for event in events {
        match event {
            Event::Client(Message::Request(request)) => server.request(request),
            Event::Client(Message::Notification(notification)) => server.notice(notification),
            Event::Client(Message::Response(_)) => {}
            Event::Answered(job, answered) => server.take(job, &answered.0, answered.1),
            // The connection ends by itself after `exit`.
            Event::Disconnected => break,
        }
        server.outbox.drain(..).try_for_each(|message| sender.send(message))?;
    }
    drop(sender);
    threads.join()?;
    Ok(server.is_shut_down)
}

fn introduction() -> InitializeResult {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    InitializeResult {
        capabilities: ServerCapabilities {
            text_document_sync: Some(synchronisation.into()),
            hover_provider: Some(HoverProviderCapability::Simple(true)),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
            ..Default::default()
        },
        server_info: Some(ServerInfo {
            name: "lqc".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        }),
    }
}
