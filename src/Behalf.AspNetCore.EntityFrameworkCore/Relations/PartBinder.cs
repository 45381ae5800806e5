using System.Collections;
using System.Text.Json;
using Behalf.AspNetCore.Authorization.Rows;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Json;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.EntityFrameworkCore.Relations;

/// <summary>Adds, changes and removes the parts or owned items of a row.</summary>
internal sealed class PartBinder(RelationWrite write) : RelationBinder(write)
{
    /// <summary>
    /// The place among the stored parts of each that was sent, in the order of the model state's indexes.
    /// </summary>
    private List<int>? _sentPlaces;

    private Type ItemType => Relation.ItemType.ClrType;

    public override void ShowSent(object row, bool withOthers)
    {
        if (_sentPlaces is null)
        {
            return;
        }

        RowDecisions decisions = Write.Controller.HttpContext.RequestServices.GetRequiredService<RowDecisions>();
        List<object> now = Relation.ItemsIn(row);
        object? Find(int place) => Relation.Key.Length == 0
            ? now.ElementAtOrDefault(place)
            : now.Find(part => place >= 0 && Relation.KeyOf(part) == Relation.KeyOf(Stored[place]));
        object[] sent = [.. _sentPlaces.Select(place => Find(place) ?? decisions.Blank(ItemType))];
        Relation.Arrange(
            row, [.. sent, .. withOthers ? now.Except(sent, ReferenceEqualityComparer.Instance).OfType<object>() : []]);
    }

    protected override Task BindFormAsync(string[] keys)
    {
        // A blank field with the list's own name says that the list is sent, although it may have no items.
        IFormCollection form = Write.Sent.Form!;
        IEnumerable<string> others = keys.Where(key =>
            !SentPart.IsItemField(key)
            && !SentInput.Same(key, $"{Relation.Path}.Index")
            && !(SentInput.Same(key, Relation.Path) && form[key].All(string.IsNullOrEmpty)));
        others.ToList().ForEach(Errors.AddUnlisted);
        return BindAsync(SentPart.In(form, keys));
    }

    protected override Task BindJsonAsync(JsonElement[] items)
    {
        if (Array.TrueForAll(items, item => item.ValueKind == JsonValueKind.Object))
        {
            return BindAsync([.. items.Select((item, place) => new SentPart(null, item, place))]);
        }

        Errors.Add(Relation.Path, new InputProblem("{0} must be a list of objects."));
        return Task.CompletedTask;
    }

    private static object CopyOf(object item, ITypeBase type)
    {
        object copy = ShallowCopy.Of(item);
        foreach (INavigation owned in (type as IEntityType)?.GetNavigations().Where(MappedPath.IsOwned) ?? [])
        {
            object? inner = owned.GetGetter().GetClrValue(item);
            if (inner is IEnumerable items && owned.IsCollection)
            {
                object collection = owned.GetCollectionAccessor()!.Create();
                foreach (object each in items)
                {
                    owned.GetCollectionAccessor()!.AddStandalone(collection, CopyOf(each, owned.TargetEntityType));
                }

                inner = collection;
            }
            else if (inner is not null)
            {
                inner = CopyOf(inner, owned.TargetEntityType);
            }

            // A setter could reach what the copy still shares with the original, such as its listeners.
            if (owned.FieldInfo is { } field)
            {
                field.SetValue(copy, inner);
            }
            else
            {
                owned.PropertyInfo!.SetValue(copy, inner);
            }
        }

        return copy;
    }

    private JsonElement Shown(int place) =>
        place >= 0 && SentInput.MemberOf(Write.Sent.Shown.Value, JsonName) is { ValueKind: JsonValueKind.Array } list
            && place < list.GetArrayLength()
                ? list[place]
                : default;

    private async Task BindAsync(SentPart[] sent)
    {
        int[] places = new PartMatcher(Relation, Stored, Json).Match(sent, Shown);
        List<object> kept = [];
        _sentPlaces = [];
        foreach ((SentPart part, int place) in sent.Zip(places))
        {
            bool isRepeated = place >= 0 && _sentPlaces.Contains(place);
            if (place < 0 && (part.IsBlank || part.IsToBeRemoved))
            {
                continue;
            }

            string prefix = $"{Relation.Path}[{_sentPlaces.Count}].";
            _sentPlaces.Add(isRepeated ? PartMatcher.New : place);
            if (place == PartMatcher.Unknown || isRepeated)
            {
                Errors.Add(prefix.TrimEnd('.'), Errors.Words[
                    isRepeated
                        ? "{0} has the same item twice."
                        : "{0} has an item that does not exist.", Errors.NameOf(Relation.Path)]);
            }

            if (part.IsToBeRemoved)
            {
                Errors.State.SetModelValue(prefix + Relation.RemoveField, "true", "true");
                Errors.State.MarkFieldValid(prefix + Relation.RemoveField);
            }
            else
            {
                kept.Add(await BindAsync(part, place, prefix));
            }
        }

        if (Relation.Key.Length > 0
            && kept.Where(part => !Stored.Contains(part)).GroupBy(Relation.KeyOf).Any(IsChosenTwice))
        {
            Errors.Add(Relation.Path, new InputProblem("{0} has the same item twice."));
        }

        if (Errors.State.ErrorCount == 0)
        {
            Apply(kept);
        }
    }

    private bool IsChosenTwice(IGrouping<string, object> parts) =>
        parts.Count() > 1 && Relation.Key.All(key => Relation.Item!.Fields.Any(field => field.Path == key.Path));

    private async Task<object> BindAsync(SentPart part, int place, string prefix)
    {
        var target = new InputTarget(
            Relation.Item!, place >= 0 ? Stored[place] : MemberPath.Blank(ItemType), IsNew: place < 0);
        var before = new StoredSnapshot(target.Row, Relation.ItemType);
        var input = new SentInput(part.Form, part.Json, new(() => Shown(place)))
        {
            IsCopy = true,
            Prefix = prefix,
            ReadElsewhere =
            [
                .. NamesOfItsPlace().SelectMany(name => new[] { name, JsonNames.Of(Json, ItemType, name) }),
            ],
        };
        MemberPath[] bound = await InputBinder.BindAsync(Write.Controller, target, input);
        FieldValidation.Run(Write.Controller, target.Row, bound, prefix);
        StoredValues.Fit(Write.Db, target, before.Changed, bound, new(Write.Controller, ItemType, prefix));
        HasChanged |= before.Changed.Any();
        return target.Row;
    }

    /// <summary>The members that say which part it is and whose, and that no request sets.</summary>
    private IEnumerable<string> NamesOfItsPlace()
    {
        IForeignKey? owner = (Relation.Member as INavigation)?.ForeignKey;
        return Relation.Key.Select(key => key.Path)
            .Concat(owner?.Properties.Select(part => part.Name) ?? [])
            .Concat(owner?.DependentToPrincipal is { } back ? [back.Name] : [])
            .Append(Relation.RemoveField);
    }

    private void Apply(List<object> kept)
    {
        object[] removed = [.. Stored.Except(kept, ReferenceEqualityComparer.Instance).OfType<object>()];
        object[] added = [.. kept.Except(Stored, ReferenceEqualityComparer.Instance).OfType<object>()];
        HasChanged |= removed.Length + added.Length > 0;
        bool hasMoved = !kept.Take(Stored.Count).SequenceEqual(Stored, ReferenceEqualityComparer.Instance);
        if (hasMoved && Relation.ItemType.IsMappedToJson())
        {
            // EF Core knows an item of a document by its place, and neither notices nor allows a move.
            kept = [.. kept.Select(part => CopyOf(part, Relation.ItemType))];
            HasChanged = true;
        }

        Relation.Arrange(Write.Row, kept);
        if (Write.Db.Entry(Write.Row).State == EntityState.Detached
            || Relation.ItemType is not IEntityType entity
            || entity.IsMappedToJson())
        {
            return;
        }

        // Left to itself, EF Core would keep a part with an optional key, and take one that has a key for stored.
        Write.Db.ChangeTracker.DetectChanges();
        Array.ForEach(removed, part => Write.Db.Entry(part).State = EntityState.Deleted);
        Array.ForEach(added, part => Write.Db.Add(part));
    }
}
