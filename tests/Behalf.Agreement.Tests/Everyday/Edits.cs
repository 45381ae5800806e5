using Behalf.Agreement.Tests.Generated;

namespace Behalf.Agreement.Tests.Everyday;

/// <summary>Makes random changes in a context, in all the ways that apps do. The same dice make the same changes.</summary>
/// <param name="dice">The source of chance.</param>
/// <param name="db">The context to change.</param>
/// <param name="stored">A context that sees every row, for copies to post or to forge.</param>
/// <param name="firstNewId">The first key for new rows, or zero to leave keys to the database.</param>
internal sealed class Edits(Dice dice, KanbanDb db, KanbanDb stored, int firstNewId)
{
    private readonly List<string> _done = [];
    private int _added;

    private enum Way
    {
        Loaded,
        Stub,
        Forged,
        Posted,
    }

    public void MakeSome()
    {
        for (int count = dice.Pick(1, 1, 1, 2, 3); count > 0; count--)
        {
            dice.Pick<Action>(
                EditBoard, EditBoard, EditBoard, EditCard, EditCard, EditCard, AddCard, AddCard, AddBoard, AddSeat, EditSeat,
                Delete<Card>, () => (dice.Chance(30) ? Delete<Board> : (Action)Delete<Seat>)())();
        }
    }

    public override string ToString() => string.Join(", ", _done);

    private int NewId() => firstNewId == 0 ? 0 : firstNewId + _added++;

    private int? SomeId<TRow>()
        where TRow : class
    {
        int[] ids = [.. stored.Set<TRow>().Select(row => EF.Property<int>(row, "Id")).OrderBy(id => id)];
        return ids.Length == 0 ? null : dice.Pick(ids);
    }

    private int SomeBoardId() => SomeId<Board>() ?? 9999;

    private string Text() => dice.Pick("first", "First", "second", "third", "", dice.Chance(30) ? "locked" : "first ");

    private Cover? NewCover() =>
        dice.Chance(20) ? null : new() { Caption = dice.Chance(20) ? null : Text(), Width = dice.Pick(0, 1, 1, 3) };

    private Action<Board> ChangeOfBoard() => dice.Pick<Action<Board>>(
        b => b.Title = Text(),
        b => b.Title = Text(),
        b => b.Closed = dice.Chance(40),
        b => b.OwnerId = dice.Pick<int?>(null, 1, 2),
        b => b.FirmId = dice.Pick(0, 1, 1, 2),
        b => b.UpdatedBy = dice.Pick<int?>(null, 1, 2),
        b => b.Cover = NewCover(),
        b => b.Cover?.Caption = Text(),
        b => b.Cover?.Caption = Text(),
        b => b.Cover?.Width = dice.Pick(0, 1, 3));

    private Action<Card> ChangeOfCard() => dice.Pick<Action<Card>>(
        c => c.Text = Text(),
        c => c.Text = Text(),
        c => c.Secret = dice.Chance(40) ? null : Text(),
        c => c.Cost = dice.Pick(0m, 10.50m, 99.99m, 99.996m, 100m, 100.00m, 100.004m, 100.01m),
        c => c.Due = dice.Chance(15) ? null : Colleague.Monday.AddTicks(dice.Pick(0L, 0, 3, -3, 10, -10, 123456789, -123456789)),
        c => c.CreatedBy = dice.Pick<int?>(null, 1, 2),
        c => c.BoardId = SomeBoardId());

    private void EditBoard() => Edit(ChangeOfBoard);

    private void EditCard() => Edit(ChangeOfCard);

    private void EditSeat() =>
        Edit(() => dice.Pick<Action<Seat>>(s => s.IsAdmin = dice.Chance(60), s => s.UserId = dice.Between(1, 3)));

    private void Edit<TRow>(Func<Action<TRow>> change)
        where TRow : class, new()
    {
        Way way = dice.Pick(Way.Loaded, Way.Loaded, Way.Loaded, Way.Stub, Way.Forged, Way.Posted, Way.Posted);
        if (Take(way, change) is not { } row)
        {
            return;
        }

        dice.Some(way == Way.Posted ? 0 : 1, 2, change).ForEach(make => make(row));
        if (way == Way.Posted)
        {
            db.Update(row);
        }
    }

    private void Delete<TRow>()
        where TRow : class, new()
    {
        if (Take<TRow>(dice.Pick(Way.Loaded, Way.Loaded, Way.Stub), forge: null) is { } row)
        {
            _done.Add("and delete it");
            db.Remove(row);
        }
    }

    private TRow? Take<TRow>(Way way, Func<Action<TRow>>? forge)
        where TRow : class, new()
    {
        if (SomeId<TRow>() is not { } id || db.ChangeTracker.Entries<TRow>().Any(entry => Equals(entry.Property("Id").CurrentValue, id)))
        {
            return null;
        }

        _done.Add($"{way} {typeof(TRow).Name} {id}");
        if (way == Way.Loaded)
        {
            return db.Find<TRow>(id);
        }

        TRow row = way == Way.Stub ? new() : stored.Set<TRow>().AsNoTracking().Single(each => EF.Property<int>(each, "Id") == id);
        typeof(TRow).GetProperty("Id")!.SetValue(row, id);
        if (way == Way.Forged)
        {
            forge!()(row);
        }

        return way == Way.Posted ? row : db.Attach(row).Entity;
    }

    private Card NewCard()
    {
        var card = new Card { Id = NewId(), BoardId = SomeBoardId() };
        dice.Some(0, 2, ChangeOfCard).ForEach(make => make(card));
        return card;
    }

    private void AddCard() => _done.Add($"add a card to {db.Add(NewCard()).Entity.BoardId}");

    private Seat NewSeat() => new() { Id = NewId(), UserId = dice.Between(1, 2), IsAdmin = dice.Chance(50) };

    private void AddSeat()
    {
        Seat seat = NewSeat();
        seat.BoardId = SomeBoardId();
        _done.Add($"add a seat to {db.Add(seat).Entity.BoardId}");
    }

    private void AddBoard()
    {
        var board = new Board { Id = NewId(), FirmId = 1, Cover = NewCover() };
        dice.Some(0, 1, ChangeOfBoard).ForEach(make => make(board));
        board.Seats.AddRange(dice.Some(dice.Chance(90) ? 1 : 0, 3, NewSeat));
        board.Cards.AddRange(dice.Some(0, 2, NewCard));
        board.Cards.ForEach(card => card.BoardId = board.Id);
        _done.Add("add a board");
        db.Add(board);
    }
}
