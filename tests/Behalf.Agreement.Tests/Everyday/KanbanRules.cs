namespace Behalf.Agreement.Tests.Everyday;

/// <summary>What the policies say beyond this: a board is its seats', and seats and cards go with their board.</summary>
[Flags]
public enum Extras
{
    None = 0,
    History = 1,
    Stamps = 1 << 1,
    Owners = 1 << 2,
    ClosedBoards = 1 << 3,
    AdminFields = 1 << 4,
    HiddenFields = 1 << 5,
    FieldGrants = 1 << 6,
    CostLimit = 1 << 7,
    DueLimit = 1 << 8,

    /// <summary>Cards name the seats in a rule of their own, in the place of Follow.</summary>
    CardsLookUp = 1 << 9,

    /// <summary>A rule on cards that reads the board's other cards.</summary>
    Siblings = 1 << 10,
    ListedBoards = 1 << 11,
    Strict = 1 << 12,
}

public sealed record KanbanRules(Extras Extras)
{
    public bool Has(Extras extra) => Extras.HasFlag(extra);
}

public sealed class BoardPolicy : Policy<Colleague, Board>
{
    public BoardPolicy(KanbanRules rules)
    {
        Allow(Access.All, (me, b) => b.Seats.Any(s => s.UserId == me.Id));
        if (rules.Has(Extras.Owners))
        {
            Allow(Access.All, (me, b) => b.OwnerId == me.Id);
        }

        if (rules.Has(Extras.ListedBoards))
        {
            Allow(Access.Read | Access.Update, (me, b) => b.Seats.Any(s => me.Boards.Contains(s.BoardId) && s.IsAdmin));
        }

        if (rules.Has(Extras.ClosedBoards))
        {
            Deny(Access.Update, (me, b) => b.Closed && !b.Seats.Any(s => s.UserId == me.Id && s.IsAdmin));
            Deny(Access.Delete, (me, b) => b.Cover!.Width > 2);
        }

        if (rules.Has(Extras.AdminFields))
        {
            Field(b => b.Closed).WritableIf((me, b) => b.Seats.Any(s => s.UserId == me.Id && s.IsAdmin));
            Field(b => b.Cover!.Width).WritableIf((me, b) => b.OwnerId == me.Id);
        }

        if (rules.Has(Extras.FieldGrants))
        {
            Allow(Access.Read, (me, b) => b.FirmId == me.FirmId);
            AllowUpdateOf(b => b.Cover!.Caption, (me, b) => b.Seats.Count > 1);
            AllowUpdateOf(b => b.Title, (me, b) => b.OwnerId == null);
        }

        if (rules.Has(Extras.Stamps))
        {
            Require((me, b) => b.FirmId == me.FirmId);
            StampOnCreate(b => b.FirmId, me => me.FirmId);
            StampOnSave(b => b.UpdatedBy, me => me.Id);
        }

        if (rules.Has(Extras.History))
        {
            KeepHistory();
        }
    }
}

public sealed class SeatPolicy : Policy<Colleague, Seat>
{
    public SeatPolicy() => PartOf(s => s.Board);
}

public sealed class CardPolicy : Policy<Colleague, Card>
{
    public CardPolicy(KanbanRules rules)
    {
        if (rules.Has(Extras.CardsLookUp))
        {
            Allow(Access.All, (me, c) => c.Board!.Seats.Any(s => s.UserId == me.Id));
        }
        else
        {
            Follow(c => c.Board);
        }

        if (rules.Has(Extras.Siblings))
        {
            Deny(Access.Update | Access.Delete, (me, c) => c.Board!.Cards.Any(other => other.Text == "locked"));
        }

        if (rules.Has(Extras.CostLimit))
        {
            Deny(Access.Create | Access.Update, (me, c) => c.Cost > me.Limit);
        }

        if (rules.Has(Extras.DueLimit))
        {
            Deny(Access.Create | Access.Update | Access.Delete, (me, c) => c.Due < me.OpenFrom);
        }

        if (rules.Has(Extras.HiddenFields))
        {
            Field(c => c.Secret).ReadableIf((me, c) => c.CreatedBy == me.Id);
        }

        if (rules.Has(Extras.AdminFields))
        {
            Field(c => c.Due).WritableIf((me, c) => c.Board!.OwnerId == me.Id);
        }

        if (rules.Has(Extras.Stamps))
        {
            StampOnCreate(c => c.CreatedBy, me => me.Id);
            StampOnSave(c => c.UpdatedAt);
        }

        if (rules.Has(Extras.History))
        {
            KeepHistory();
        }
    }
}
