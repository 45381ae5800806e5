using System.Net;
using System.Text.Json.Nodes;

namespace Dispatch.Soak;

/// <summary>The mix of requests that one client sends.</summary>
public sealed class Workload(Employee me, IReadOnlyList<Order> orders, Ledger ledger, Sender sender)
{
    private static readonly string[] Lists = ["", "?sort=-updatedAt", "?q=soak&sort=destination&page=2", "?status=open&pageSize=5", "?scope=unassigned&pageSize=10"];
    private static readonly string[] Parts = ["", "/history", "/notes"];

    private readonly Random _random = new(me.Id);
    private readonly Order[] _mine = [.. orders.Where(me.MaySee)];
    private readonly Order[] _hidden = [.. orders.Where(order => !me.MaySee(order))];
    private readonly NoteWork _notes = new(me, ledger, sender);
    private (Write Creation, int Id)? _toDelete;

    public Task SendOneAsync() => _random.Next(100) switch
    {
        < 24 => GetAsync($"/deliveries/{Any(_mine).Id}"),
        < 30 => _notes.WriteAsync(Any(_mine)),
        < 32 => _notes.TrespassAsync(_random.Next(2) == 0 ? Any(_mine) : Any(_hidden)),
        < 34 => sender.SendAsync(new(me, HttpMethod.Get, "/notes", HttpStatusCode.OK) { Accept = "text/html", Hidden = _hidden }),
        < 50 => GetAsync($"/deliveries{Any(Lists)}"),
        < 52 => sender.SendAsync(new(me, HttpMethod.Get, "/deliveries?sort=-cost", me.IsDriver ? HttpStatusCode.BadRequest : HttpStatusCode.OK)),
        < 60 => GetAsync($"/deliveries/{Any(_mine).Id}/history?pageSize=10"),
        < 64 => GetAsync($"/deliveries/{Any(_mine).Id}/notes"),
        < 68 => GetAsync(_random.Next(2) == 0 ? "/deliveries" : $"/deliveries/{Any(_mine).Id}", Any(["text/html", "application/xml"])),
        < 72 => GetAsync(Any(_hidden).TrackingPath),
        < 86 => sender.SendAsync(new(me, HttpMethod.Get, $"/deliveries/{Any(_hidden).Id}{Any(Parts)}", HttpStatusCode.NotFound)),
        < 90 => sender.SendAsync(Redirect(Any(_hidden), HttpStatusCode.NotFound)),
        < 94 => sender.SendAsync(Redirect(Any(_mine), HttpStatusCode.NoContent)),
        < 96 => _notes.LeaveAsync(Any(_mine)),
        < 97 => CreateOrDeleteAsync(),
        < 98 => sender.SendAsync(Redirect(Any(_mine), HttpStatusCode.NoContent) with { IsAbandoned = true }),
        _ => sender.SendAsync(new(me, HttpMethod.Get, "/deliveries", HttpStatusCode.OK) { IsAbandoned = true }),
    };

    private T Any<T>(T[] choices) => choices[_random.Next(choices.Length)];

    private Task<string?> GetAsync(string path, string accept = Call.Json) => sender.SendAsync(new(me, HttpMethod.Get, path, HttpStatusCode.OK) { Accept = accept });

    private Call Redirect(Order order, HttpStatusCode expected) => new(me, HttpMethod.Patch, $"/deliveries/{order.Id}", expected) { Write = ledger.Begin(me) };

    private async Task CreateOrDeleteAsync()
    {
        if (_toDelete is var (creation, id))
        {
            _toDelete = null;
            await sender.DeleteAsync(me, $"/deliveries/{id}", creation);
            return;
        }

        Write write = ledger.Begin(me);
        string? created = await sender.SendAsync(new(me, HttpMethod.Post, "/deliveries", me.IsDriver ? HttpStatusCode.Forbidden : HttpStatusCode.Created) { Write = write });
        _toDelete = created is null || me.IsDriver ? null : (write, (int)JsonNode.Parse(created)!["id"]!);
    }
}
