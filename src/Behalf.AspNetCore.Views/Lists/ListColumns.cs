using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.Views.Fields;
using Behalf.Policies;

namespace Behalf.AspNetCore.Views.Lists;

/// <summary>
/// Chooses a list's columns: the row's name, what can be sorted by, what is permitted, and then any others.
/// </summary>
internal static class ListColumns
{
    private const int MostDeclared = 8;
    private const int FilledUpTo = 6;

    /// <summary>Those that the actor can read on some row of the page, in the order of the class.</summary>
    public static ShownField[] Of(PageKit kit, IListing listing)
    {
        ShownField? name = kit.Fields.NamingFieldOf(listing.Offers.Entity);
        string? parentKey = kit.Run?.Plan.Find<NestingSection>()?.Nesting is { } nesting
            && kit.Outline?.RowType == listing.Offers.Entity.ClrType
            ? nesting.ForeignKeyIn(listing.Offers.Entity).Name
            : null;
        string[] sorted = [.. listing.Offers.Sorts.Select(sort => sort.Path)];
        string[] permitted = [.. kit.Outline?.Input.Fields.Select(field => field.Path) ?? []];
        string[] stamped = kit.Service<PolicySet>().StampedFieldsOf(listing.Offers.Entity.ClrType);
        int? RankOf(ShownField field) => field switch
        {
            _ when field == name || sorted.Contains(field.Path) => 0,
            _ when field.Path == parentKey || field.Metadata.ModelType == typeof(byte[]) => null,
            _ when permitted.Contains(field.Path) => 1,

            // A bare number that says whose row it is, or which, tells a reader nothing.
            _ when (stamped.Contains(field.Path) && field.IsNumber)
                || (field.Stored.Property.IsPrimaryKey() && name is not null) => null,
            _ => 2,
        };

        ShownField[] all = kit.Fields.Of(listing.Offers.Entity);
        HashSet<ShownField> chosen =
        [
            .. all.Where(field => RankOf(field) is not null)
                .OrderBy(RankOf)
                .Where((field, place) =>
                    RankOf(field) == 0 || place < (RankOf(field) == 1 ? MostDeclared : FilledUpTo)),
        ];
        return
        [
            .. all.Where(field =>
                chosen.Contains(field) && listing.Items.Any(row => kit.Fields.CanRead(row, field.Path))),
        ];
    }
}
