using System.Net;
using System.Text.Json.Nodes;

namespace Dispatch.Soak;

/// <summary>One client's writes to notes, whose rules go through their delivery.</summary>
public sealed class NoteWork(Employee me, Ledger ledger, Sender sender)
{
    private readonly Random _random = new(me.Id);
    private (Write Creation, string Path)? _draft;

    /// <summary>Adds a note that stays as it is.</summary>
    public async Task LeaveAsync(Order order)
    {
        if (await AddAsync(order, ledger.Begin(me)) is { } path)
        {
            ledger.LastingNotes[order] = (path, me);
        }
    }

    /// <summary>Adds a note, edits it a few times, and deletes it: one step for each call.</summary>
    public async Task WriteAsync(Order order)
    {
        if (_draft is not var (creation, path))
        {
            Write write = ledger.Begin(me);
            _draft = await AddAsync(order, write) is { } added ? (write, added) : null;
            return;
        }

        Call edit = new(me, HttpMethod.Patch, path, HttpStatusCode.NoContent) { Field = "text" };
        switch (_random.Next(6))
        {
            case < 2:
                await sender.SendAsync(edit with { Write = ledger.Begin(me) });
                break;
            case 2:
                if (await sender.SendAsync(new(me, HttpMethod.Get, path, HttpStatusCode.OK)) is { } whole)
                {
                    await sender.SendAsync(
                        edit with { Write = ledger.Begin(me), Method = HttpMethod.Put, Posted = whole });
                }

                break;
            case 3:
                await sender.SendAsync(edit with { Write = ledger.Begin(me), IsAbandoned = true });
                break;
            default:
                _draft = null;
                await sender.DeleteAsync(me, path, creation);
                break;
        }
    }

    /// <summary>
    /// Tries to add to a hidden delivery, or to change or delete a note that is hidden or a colleague's.
    /// </summary>
    public Task TrespassAsync(Order order)
    {
        bool hasNote = ledger.LastingNotes.TryGetValue(order, out (string Path, Employee Author) note);
        if (me.MaySee(order))
        {
            return hasNote && note.Author != me
                ? sender.SendAsync(Writing(HttpMethod.Patch, note.Path, HttpStatusCode.Forbidden))
                : LeaveAsync(order);
        }

        return sender.SendAsync((hasNote ? _random.Next(3) : 0) switch
        {
            0 => Writing(HttpMethod.Post, $"/deliveries/{order.Id}/notes", HttpStatusCode.NotFound),
            1 => Writing(HttpMethod.Patch, note.Path, HttpStatusCode.NotFound),
            _ => new(me, HttpMethod.Delete, note.Path, HttpStatusCode.NotFound),
        });
    }

    private Call Writing(HttpMethod method, string path, HttpStatusCode expected) =>
        new(me, method, path, expected) { Write = ledger.Begin(me), Field = "text" };

    /// <summary>Returns the path of the new note, or null if the request failed.</summary>
    private async Task<string?> AddAsync(Order order, Write write)
    {
        string notes = $"/deliveries/{order.Id}/notes";
        Call add = new(me, HttpMethod.Post, notes, HttpStatusCode.Created) { Write = write, Field = "text" };
        return await sender.SendAsync(add) is { } body ? $"{notes}/{JsonNode.Parse(body)!["id"]}" : null;
    }
}
