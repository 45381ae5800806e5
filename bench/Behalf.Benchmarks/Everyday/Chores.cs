using System.Globalization;
using System.Text.Json;

namespace Behalf.Benchmarks;

/// <summary>
/// The everyday work. By hand, the rule is part of the load, or one query of its own where nothing is loaded.
/// </summary>
internal static class Chores
{
    private static readonly Chore OwnColumn = Edit("Edit, own-column rule", Loads.Note);
    private static readonly Chore OwnColumnWithHistory = Edit("Edit, own-column rule", Loads.Note, history: true);

    private static int _edits;

    private delegate IQueryable<TRow> Allowed<TRow>(OfficeDb db, Colleague me);

    public static IEnumerable<Chore> All =>
    [
        OwnColumn,
        Unpooled(OwnColumn),
        Edit("Edit, rule on a decimal", Loads.Expense),
        Edit("Edit, rule on a time", Loads.Shift),
        Edit("Edit, membership rule", Loads.Board),
        Change("Edit an owned member, membership rule", Loads.Board, (_, board) => board.Cover.Caption = NextText()),
        Edit("Edit a child", Loads.Card),
        AddCard(history: false),
        Posted("Update(posted), own-column rule", id => new Note { Id = id, FirmId = 1 }, async (db, me, posted) =>
            posted.FirmId == me.FirmId && await db.Notes.AnyAsync(n => n.Id == posted.Id && n.FirmId == me.FirmId)),
        Posted("Update(posted), membership rule", id => new Board { Id = id }, (db, me, posted) =>
            db.Boards.AnyAsync(b => b.Id == posted.Id && b.Seats.Any(s => s.UserId == me.Id))),
        Posted("Update(posted), child", id => new Card { Id = id, BoardId = 1 }, (db, me, posted) =>
            db.Cards.AnyAsync(c =>
                c.Id == posted.Id && c.BoardId == posted.BoardId && c.Board!.Seats.Any(s => s.UserId == me.Id))),
        Change("Delete, membership rule", Loads.Board, (db, board) => db.Remove(board)) with { Deletes = true },
        DeleteCard(history: false),
        AddGraph("Add a parent and 20 children, own-column rule", NewNote, (me, note) => note.FirmId == me.FirmId),
        AddGraph(
            "Add a parent and 20 children, membership rule", NewBoard, (me, b) => b.Seats.Any(s => s.UserId == me.Id)),
        List("List parents with Include", Boards, async boards =>
            (await boards.Include(b => b.Cards).OrderBy(b => b.Id).ToListAsync()).Sum(b => b.Cards.Count)),
        List("List children with a parent's column", Cards, cards => WithBoardAsync(cards.OrderBy(c => c.Id))),
        List("List a page of such children", Cards, cards => WithBoardAsync(cards.OrderBy(c => c.Id).Take(10))),
        OwnColumnWithHistory,
        Unpooled(OwnColumnWithHistory),
        Edit("Edit, membership rule", Loads.Board, history: true),
        AddCard(history: true),
        DeleteCard(history: true),
    ];

    private static IQueryable<Board> Boards(OfficeDb db, Colleague me) =>
        db.Boards.Where(b => b.Seats.Any(s => s.UserId == me.Id));

    private static IQueryable<Card> Cards(OfficeDb db, Colleague me) =>
        db.Cards.Where(c => c.Board!.Seats.Any(s => s.UserId == me.Id));

    private static Chore Unpooled(Chore chore) => chore with { Name = $"{chore.Name}, unpooled", Pooled = false };

    private static Chore WithHistory(Chore chore) =>
        chore with { Name = $"{chore.Name}, with history", History = true };

    private static Chore Edit<TRow>(string name, Load<TRow> load, bool history = false)
        where TRow : class, IWritten
    {
        Chore edit = Change(name, load, (_, row) => row.Text = NextText());
        return !history ? edit : WithHistory(edit) with
        {
            ByHand = (db, me, id) => ChangeAsync(db, load.ByHand(db, me, id), (_, row) =>
            {
                string old = row.Text;
                row.Text = NextText();
                db.Add(Entry(me, row, "update", [new(nameof(row.Text), old, row.Text)]));
            }),
        };
    }

    private static Chore DeleteCard(bool history)
    {
        Chore delete = Change("Delete a child", Loads.Card, (db, card) => db.Remove(card)) with { Deletes = true };
        return !history ? delete : WithHistory(delete) with
        {
            ByHand = (db, me, id) => ChangeAsync(db, Loads.Card.ByHand(db, me, id), (_, card) =>
            {
                db.Remove(card);
                Audit entry = Entry(
                    me, card, "delete", [new("BoardId", Text(card.BoardId), null), new("Text", card.Text, null)]);
                entry.Remains = JsonSerializer.Serialize(new { card.Id, card.BoardId });
                db.Add(entry);
            }),
        };
    }

    private static Chore Change<TRow>(string name, Load<TRow> load, Action<OfficeDb, TRow> change)
        where TRow : class, IWritten =>
        new(name,
            (db, me, id) => ChangeAsync(db, load.ByHand(db, me, id), change),
            (db, _, id) => ChangeAsync(db, load.WithBehalf(db, id), change));

    private static async Task<int> ChangeAsync<TRow>(OfficeDb db, Task<TRow?> loading, Action<OfficeDb, TRow> change)
        where TRow : class, IWritten
    {
        if (await loading is not { } found)
        {
            return 0;
        }

        change(db, found);
        return await db.SaveChangesAsync();
    }

    private static Chore AddCard(bool history)
    {
        static Task<int> AddAsync(OfficeDb db, Card card)
        {
            db.Add(card);
            return db.SaveChangesAsync();
        }

        // The entry needs the key that the database generates, so it takes a second save in the same transaction.
        static async Task<int> AddWithEntryAsync(OfficeDb db, Colleague me, Card card)
        {
            await using var transaction = await db.Database.BeginTransactionAsync();
            db.Database.AutoSavepointsEnabled = false;
            await AddAsync(db, card);
            db.Add(Entry(me, card, "create", [new("BoardId", null, Text(card.BoardId)), new("Text", null, card.Text)]));
            int written = await db.SaveChangesAsync();
            await transaction.CommitAsync();
            return written;
        }

        Chore add = new(
            "Add a child",
            async (db, me, id) =>
            {
                if (!await db.Boards.AnyAsync(b => b.Id == id && b.Seats.Any(s => s.UserId == me.Id)))
                {
                    return 0;
                }

                var card = new Card { BoardId = id, Text = NextText() };
                return await (history ? AddWithEntryAsync(db, me, card) : AddAsync(db, card));
            },
            (db, _, id) => AddAsync(db, new() { BoardId = id, Text = NextText() }));
        return history ? WithHistory(add) : add;
    }

    private static Chore Posted<TRow>(
        string name, Func<int, TRow> post, Func<OfficeDb, Colleague, TRow, Task<bool>> isAllowed)
        where TRow : class, IWritten
    {
        static Task<int> UpdateAsync(OfficeDb db, TRow posted)
        {
            posted.Text = NextText();
            db.Update(posted);
            return db.SaveChangesAsync();
        }

        return new(
            name,
            async (db, me, id) =>
            {
                TRow posted = post(id);
                return await isAllowed(db, me, posted) ? await UpdateAsync(db, posted) : 0;
            },
            (db, _, id) => UpdateAsync(db, post(id)));
    }

    private static Chore AddGraph<TRow>(string name, Func<TRow> create, Func<Colleague, TRow, bool> isAllowed)
        where TRow : class
    {
        static Task<int> AddAsync(OfficeDb db, TRow parent)
        {
            db.Add(parent);
            return db.SaveChangesAsync();
        }

        return new(
            name,
            (db, me, _) =>
            {
                TRow parent = create();
                return isAllowed(me, parent) ? AddAsync(db, parent) : Task.FromResult(0);
            },
            (db, _, _) => AddAsync(db, create()));
    }

    private static Chore List<TRow>(string name, Allowed<TRow> allowed, Func<IQueryable<TRow>, Task<int>> list)
        where TRow : class =>
        new(name, (db, me, _) => list(allowed(db, me)), (db, _, _) => list(db.Set<TRow>()))
        {
            Actor = Colleague.Reader,
        };

    private static async Task<int> WithBoardAsync(IQueryable<Card> cards) =>
        (await cards.Select(c => new { c.Id, c.Text, Board = c.Board!.Text }).ToListAsync()).Count;

    private static Note NewNote()
    {
        var note = new Note { FirmId = Colleague.Editor.FirmId, Text = NextText() };
        note.Remarks.AddRange(Enumerable.Range(0, 20).Select(_ => new Remark { Text = NextText() }));
        return note;
    }

    private static Board NewBoard()
    {
        var board = new Board { Text = NextText(), Seats = { new() { UserId = Colleague.Editor.Id } } };
        board.Cards.AddRange(Enumerable.Range(0, 20).Select(_ => new Card { Text = NextText() }));
        return board;
    }

    private static Audit Entry(Colleague me, IWritten row, string access, FieldChange[] changes) => new()
    {
        Version = 1,
        At = DateTime.UtcNow,
        RowType = row.GetType().Name,
        RowKey = $"[\"{Text(row.Id)}\"]",
        Access = access,
        ActorUser = me.Key.User,
        Trail = "[]",
        Changes = JsonSerializer.Serialize(changes),
    };

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);

    private static string NextText() => string.Create(CultureInfo.InvariantCulture, $"Draft {++_edits:D8}");
}
